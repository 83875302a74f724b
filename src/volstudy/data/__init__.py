"""Files and downloads to canonical tables; markets; contract calendars; cleaning."""
