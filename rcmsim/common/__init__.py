"""What every stage needs: errors, wording, reading text, the shape of a result, and compiling."""
