"""The sheets for people, with which an exported workbook opens."""
