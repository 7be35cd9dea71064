"""The study file's schema. Every default lives here, with its source or marked as an assumption."""
