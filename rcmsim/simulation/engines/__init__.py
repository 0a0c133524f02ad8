"""The clock and the queues, in SimPy and compiled. Every rule of maintenance lies outside this folder."""
