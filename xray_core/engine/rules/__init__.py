"""Which rule an output follows, by a model that is learnt from the study."""
