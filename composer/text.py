"""Text files as editors save them."""

import codecs


def marked_encoding(content: bytes) -> str | None:
    """The encoding that a file's first bytes show, if they show one."""
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if content.startswith(codecs.BOM_UTF8):
        return "utf-8-sig"
    # Code and numbers start with an ASCII character, which UTF-16 pads with a zero byte.
    if b"\0" in content[:2]:
        return "utf-16-be" if content[0] == 0 else "utf-16-le"
    return None
