"""What is known of the pipe on each row."""
