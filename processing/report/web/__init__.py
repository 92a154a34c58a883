"""The review pack as one offline web page."""
