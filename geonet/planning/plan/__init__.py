"""A solution read back: flows, ledger, tables and notes."""
