"""From a release to its effect, and from that to harm."""
