"""The number formats of an .ods workbook, spelled as Excel spells them."""

from xml.etree.ElementTree import Element

NUMBER = "{urn:oasis:names:tc:opendocument:xmlns:datastyle:1.0}"
STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
BY_SIGN = ("value()>0", "value()>=0", "value()<0")  # the conditions of an ordinary format


def number_formats(*documents: Element) -> dict[str, str]:
    """Return the number format of each cell style that has one, by the style's name."""
    named = [each for root in documents for each in root.iterfind(f"*/*[@{STYLE}name]")]
    data_styles = {each.attrib[f"{STYLE}name"]: each for each in named if NUMBER in each.tag}
    formats: dict[str, str] = {}
    for style in named:  # a parent comes before its children
        name = style.attrib[f"{STYLE}name"]
        if (shown := data_styles.get(style.get(f"{STYLE}data-style-name", ""))) is not None:
            formats[name] = _spelled(shown, data_styles)
        elif (parent := style.get(f"{STYLE}parent-style-name", "")) in formats:
            formats[name] = formats[parent]
    return formats


def _spelled(style: Element, data_styles: dict[str, Element]) -> str:
    """A style maps to others for some values, and holds itself for the rest."""
    sections = []
    for branch in style.iterfind(f"{STYLE}map"):
        condition = branch.get(f"{STYLE}condition", "")
        prefix = "" if condition in BY_SIGN else f"[{condition.removeprefix('value()')}]"
        target = data_styles.get(branch.get(f"{STYLE}apply-style-name", ""), style)
        sections.append(prefix + _section(target))
    return ";".join([*sections, _section(style)])


def _section(style: Element) -> str:
    parts = "".join(map(_part, style))
    return f"{parts}%" if style.tag == f"{NUMBER}percentage-style" else parts


def _part(element: Element) -> str:
    kind = element.tag.removeprefix(NUMBER)
    if kind == "text":
        return '"{}"'.format((element.text or "").replace('"', ""))
    if kind == "fraction":
        return "?/?"
    if kind not in ("number", "scientific-number"):
        return ""
    if (decimals := element.get(f"{NUMBER}decimal-places")) is None:
        return "General"
    digits = "0." + "0" * min(int(decimals), 30)
    if kind == "scientific-number":
        is_engineering = element.get(f"{NUMBER}exponent-interval", "1") != "1"
        return f"##{digits}E+0" if is_engineering else f"{digits}E+0"
    return digits + "," * element.get(f"{NUMBER}display-factor", "").count("000")
