"""The desktop parts: menu, toolbar and dock panel."""
