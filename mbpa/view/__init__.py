"""Pictures of attached sentences."""
