"""PowerPoint decks whose text, tables and charts can all be edited."""
