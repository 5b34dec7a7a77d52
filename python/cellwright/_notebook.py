"""A scene in a notebook: the viewer, over a picture for where scripts are off."""

import base64
import struct
from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING

from cellwright import _native, _work
from cellwright._errors import UsageError

if TYPE_CHECKING:
    from cellwright._scene import Scene

_SIZE = (800, 500)
# A notebook stores its outputs, and Jupyter's server passes on only so much of one.
_MOST_PAGE_BYTES = 24 << 20
# The frame is revealed by a script, so that without scripts, or without frames, the picture stays.
_PAGE = (
    '<div style="position:relative;max-width:{width}px">'
    '<img src="data:image/png;base64,{picture}" alt="{alt}" style="display:block;width:100%">'
    '<iframe title="{alt}" sandbox="allow-scripts allow-downloads" allow="fullscreen"'
    ' style="position:absolute;top:0;left:0;width:100%;height:100%;border:0;visibility:hidden"'
    ' onload="this.style.visibility=\'visible\'" srcdoc="{page}"></iframe></div>'
)


class View:
    """A scene with a picture's options. `Scene.view` makes one."""

    def __init__(self, scene: "Scene", options: Mapping[str, object]) -> None:
        self._scene, self._options = scene, {"size": _SIZE, **options}
        names = [part.name for part in scene.objects if part.name]
        self._title = self._options.pop("title", names[0] if len(names) == 1 else "Scene")
        self._picture: bytes | None = None
        if options:
            self.png()

    def png(self) -> bytes:
        """A picture of the last frame."""
        if self._picture is None:
            self._picture = self._scene.frames[-1].to_bytes("png", **self._options)
        return self._picture

    def html(self) -> str:
        """The viewer with every frame, as a part of a page."""
        import html

        picture, known = self.png(), _work.result(_native.write_options(_work.session(), "html"))
        options = {name: value for name, value in self._options.items() if name in known}
        page = self._scene.to_bytes("html", title=self._title, **options)
        if len(page) > _MOST_PAGE_BYTES:
            hint = "write it to an .html file"
            raise UsageError(f"the viewer would add {len(page) >> 20} MiB to the notebook", hint)
        return _PAGE.format(
            width=struct.unpack_from(">I", picture, 16)[0],
            picture=base64.b64encode(picture).decode(),
            alt=html.escape(repr(self._scene).strip("<>")),
            page=html.escape(page.decode()),
        )

    def _repr_mimebundle_(
        self, include: Collection[str] | None = None, exclude: Collection[str] | None = None
    ) -> dict[str, str]:
        if not any(len(part.positions) for part in self._scene.objects):
            return {"text/plain": repr(self)}
        bundle = {"text/plain": repr(self), "image/png": base64.b64encode(self.png()).decode()}
        if "text/html" in (include or ["text/html"]) and "text/html" not in (exclude or []):
            try:
                bundle["text/html"] = self.html()
            except UsageError as error:
                _work.note(f"only a picture is shown, as {error}")
        return bundle

    def __repr__(self) -> str:
        return repr(self._scene)
