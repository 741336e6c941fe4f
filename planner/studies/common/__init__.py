"""What several studies use. No study imports another, but for `check`."""
