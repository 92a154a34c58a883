"""Event trees, effects, individual and societal risk."""
