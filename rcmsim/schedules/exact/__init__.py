"""The exact method.

Modes are coupled only by the shutdown periods and by one limit. Putting a price on each expected failure removes the
limit, and then each mode can be solved by itself:

- `bounds` tabulates each mode's least cost-to-go, which bounds every schedule from below;
- `branching` tries the sets of shutdown periods that those bounds cannot rule out;
- `options` lists each mode's choices for one such set, and combines them under the limit;
- `solver` picks the prices, finds a first schedule, and raises a ceiling until one is proved best;
- `goals` solves the weighted sum and the ends of the front with it.
"""
