"""A T-joint: a web that stands on a flange, joined by fillet welds."""

from typing import ClassVar, Literal, Self

from pydantic import Field, model_validator

from weldsim.errors import InputError
from weldsim.inputs.model import Model
from weldsim.inputs.quantities import Length


class Tee(Model):
    """A web standing on the middle of a flange, with a fillet weld on one side or on both."""

    is_ring: ClassVar[bool] = False
    type: Literal["tee"] = Field("tee", description="A T-joint.")
    length: Length = Field(gt=0, description="Length along the weld.")
    width: Length = Field(gt=0, description="Whole width of the flange.")
    thickness: Length = Field(gt=0, description="Thickness of the flange.")
    web_height: Length = Field(gt=0, description="Height of the web above the flange.")
    web_thickness: Length = Field(gt=0, description="Thickness of the web.")
    leg: Length = Field(gt=0, description="Leg length of the finished fillet: its throat times √2.")
    fillets: Literal["single", "double"] = Field(
        "double", description="A single fillet, or the first of two, lies where `across` is positive."
    )
    order: Literal["alternate", "in-turn"] = Field(
        "alternate",
        description="Beads change sides each time, or with `in-turn` one fillet is finished first.",
    )
    root: Literal["unfused", "bonded"] = Field(
        "unfused",
        description="`unfused` leaves a slit under the web, which passes neither heat nor force. "
        "`bonded` joins web and flange from the start, as full penetration does.",
    )
    model: Literal["3d", "3d-fast", "section"] = Field(
        "3d",
        description="`3d-fast` heats long layers of cells in turn. `section` solves a cross-section.",
    )
    section_at: Length | None = Field(None, ge=0, description="Where the section lies. Default: the middle.")
    symmetry: bool = Field(
        False, description="Meshes one half: both fillets are laid at once, each with half of a pass's power."
    )

    @property
    def half_width(self) -> float:
        """How far across, in mm, the flange reaches."""
        return self.width / 2

    @property
    def toe(self) -> float:
        """How far across, in mm, the fillet's toe lies on the flange."""
        return self.web_thickness / 2 + self.leg

    @model_validator(mode="after")
    def _fillet_fits(self) -> Self:
        if self.toe >= self.half_width:
            raise InputError(
                f"the fillet's toe lies {self.toe:g} mm from the middle, but the flange ends at "
                f"{self.half_width:g} mm. Make `width` larger or `leg` smaller"
            )
        if self.leg >= self.web_height:
            raise InputError("the fillet is as high as the web. Make `web_height` larger or `leg` smaller")
        if self.section_at is not None and (self.model != "section" or self.section_at > self.length):
            raise InputError('`section_at` needs `model = "section"`, and must lie within `length`')
        if self.symmetry and self.fillets == "single":
            raise InputError("a tee with a single fillet is not symmetric. Remove `symmetry`")
        return self
