"""What ships in resources/: parameters, and the built-in region."""
