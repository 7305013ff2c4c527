"""The words and number formats of the report and the workbook, in English, German and French."""
