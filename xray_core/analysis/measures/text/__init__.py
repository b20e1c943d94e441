"""The measures of free text, such as an assistant's answers. None needs a model."""
