"""Results for people: an explorer, a report, a folder of files, and a template to fill in."""
