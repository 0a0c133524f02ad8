"""One mode by itself, where it has no formula: the chances in each stint are sampled and added up."""
