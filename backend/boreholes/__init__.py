"""Well logs and samples."""
