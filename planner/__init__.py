"""Case files, readers, sizing, studies and reports."""
