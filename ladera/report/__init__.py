"""What a person reads of a result: the output folder's contents, the pictures, the HTML report and its text."""
