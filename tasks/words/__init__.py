"""The words and number formats of what people read, in English, German, French and Italian."""
