"""XML, with no entities, no external files and bounded depth."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError, TreeBuilder

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import XMLParser

from ladera.errors import InputError
from ladera.io.files import FilePath, decode, existing_file
from ladera.io.limits import MAX_TEXT_BYTES, MAX_XML_DEPTH, MAX_XML_ELEMENTS

ROOT_TAG = re.compile(r"(?:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>]*>)*+<[\w:.-]+(?P<attributes>[^>]*)", re.DOTALL)
PREFIX = re.compile(r"<([A-Za-z_][\w.-]{0,30}):|\s([A-Za-z_][\w.-]{0,30}):[\w.-]{1,60}\s?=")


class _PlainTree(TreeBuilder):
    """Drops namespaces, which vary with the version of a format and the program that wrote it."""

    depth = 0

    def start(self, tag: str, attributes: dict[str, str], /) -> Element:  # type: ignore[override]
        self.depth += 1
        if self.depth > MAX_XML_DEPTH:
            raise ParseError(f"it is nested over {MAX_XML_DEPTH} deep")
        return super().start(tag.rpartition("}")[2], attributes)

    def end(self, tag: str, /) -> Element:
        self.depth -= 1
        return super().end(tag.rpartition("}")[2])


def read_xml(path: FilePath, most_elements: int = MAX_XML_ELEMENTS) -> Element:
    """Read the root element, with bare tag names."""
    file = existing_file(path, MAX_TEXT_BYTES)
    data = file.read_bytes()
    if data.count(b"<") - data.count(b"</") > most_elements:
        raise InputError(f"{file.name} is over the limit of {most_elements:,} XML elements. Export a smaller area.")
    parser = XMLParser(target=_PlainTree())
    try:
        parser.feed(_with_prefixes_declared(xml_text(data, file.name)))
        return parser.close()
    except DefusedXmlException as error:
        raise InputError(
            f"{file.name} declares XML entities, which Ladera does not load. Remove its DOCTYPE."
        ) from error
    except ParseError as error:
        raise InputError(f"{file.name} is not sound XML ({error}). Export it again.") from error


def texts(element: Element, tag: str) -> Iterator[str]:
    """Return the text of every element of a name, at any depth."""
    return ((found.text or "").strip() for found in element.iter(tag))


def xml_text(data: bytes, name: str) -> str:
    """Return the text of an XML file, in the encoding that it declares."""
    declared = re.match(rb"""<\?xml[^>]{1,40}encoding=["']((?!utf)[\w-]+)""", data, re.IGNORECASE)
    try:
        return (data.decode(declared[1].decode()) if declared else decode(data, name)).lstrip()
    except (LookupError, ValueError):
        return decode(data, name).lstrip()


def _with_prefixes_declared(text: str) -> str:
    """Declare the prefixes, such as xsi: and gx:, that some programs use with no namespace. A parser refuses those."""
    root = ROOT_TAG.match(text)
    if root is None:
        return text
    used = {name or attribute for name, attribute in PREFIX.findall(text)} - {"xml", "xmlns"}
    missing = used - set(re.findall(r"xmlns:([\w.-]+)", root["attributes"]))
    declarations = "".join(f' xmlns:{prefix}="{prefix}"' for prefix in sorted(missing))
    return text[: root.start("attributes")] + declarations + text[root.start("attributes") :]
