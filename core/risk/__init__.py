"""The event tree, and the sums of expected deaths, individual risk and societal risk."""
