"""Tables as people save them: text in any dialect, spreadsheets and layers."""
