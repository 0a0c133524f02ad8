"""What the working group wrote: worksheets and scenarios, read from YAML and validated."""
