"""A release arranged for reading: the tables that the report and the workbook share."""
