"""Results in sentences and tables.

A function named `worded_...` takes a result that holds only facts, and adds the sentences that its JSON promises.
One named `..._text` lays a worded result out for the terminal.
"""
