"""What a result's values mean."""
