"""The programs that votetag is measured against, one module each. A library is imported when it is first used."""
