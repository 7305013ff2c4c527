"""What people see: reports, studies and workbooks."""
