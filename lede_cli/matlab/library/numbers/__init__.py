"""Arrays, arithmetic, linear algebra and statistics."""
