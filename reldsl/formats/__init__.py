"""Files in formats other than .rel. Nothing here knows of the model."""
