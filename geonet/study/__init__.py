"""Files in, a validated and frozen Study out."""
