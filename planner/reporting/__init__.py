"""What a board paper holds, as plain data. The report, the workbook and the web page each lay it out."""
