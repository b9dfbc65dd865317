"""One gauge as its station sees it: the link, the live value and the capture mode."""

from dataclasses import dataclass
from datetime import datetime

from gearstock.config.station_table import GaugeConfig
from gearstock.presentation.station_view import GaugeReport
from gearstock.service.presses import Presses
from gearstock.station.gauging import Gauged
from gearstock.station.settling import Settling
from gearstock.wording import Message, wires
from gearstock_drivers import Gauge

# Beyond its poll interval, a live value is forgotten after this long even if the link has not noticed.
LIVE_GRACE_SECONDS = 2.0
NOTICE_SECONDS = 60.0


@dataclass(frozen=True, slots=True)
class Live:
    gauged: Gauged
    time: datetime
    seconds: float


class Feed:
    """Times named `seconds` are the event loop's."""

    gauge: Gauge
    presses: Presses

    def __init__(self, config: GaugeConfig, *, armed: bool) -> None:
        self.config = config
        self.name = config.setup.name
        self.settling = Settling(config.setup.settle_seconds, config.setup.settle_band_mm, armed=armed)
        self.announced: Live | None = None
        self._live: Live | None = None
        self._resting_mm: float | None = None
        self._thinner_since: float | None = None
        self._notice: tuple[Message, float] | None = None

    def see(self, live: Live, moves_by_mm: float) -> None:
        self._live = live
        thickness_mm = live.gauged.judgement.thickness_mm
        if self._resting_mm is not None and (
            thickness_mm is None or abs(thickness_mm - self._resting_mm) > moves_by_mm
        ):
            self._resting_mm = None

    def lose(self) -> None:
        self._live = self._resting_mm = self._thinner_since = None
        self.settling.interrupt()

    def rest(self) -> None:
        """What the gauge shows now has been dealt with: `news` gives nothing until the value moves."""
        self._resting_mm = self._live.gauged.judgement.thickness_mm if self._live else None

    def live(self, seconds: float) -> Live | None:
        lifetime = (self.config.device.poll or 0) + LIVE_GRACE_SECONDS
        return self._live if self._live and seconds - self._live.seconds <= lifetime else None

    def news(self, seconds: float) -> Live | None:
        """The live value, when the gauge has been put on a gear since the last reading."""
        live = self.live(seconds)
        return live if live and live.gauged.plausible and self._resting_mm is None else None

    def stays_thinner(self, than_mm: float | None, seconds: float) -> bool:
        """Whether it has read thinner for its settling time. A gauge that slides off a gear does so only briefly."""
        news = self.news(seconds)
        thickness_mm = news.gauged.judgement.thickness_mm if news else None
        if than_mm is None or thickness_mm is None or thickness_mm >= than_mm:
            self._thinner_since = None
            return False
        self._thinner_since = self._thinner_since or seconds
        return seconds - self._thinner_since >= self.config.setup.settle_seconds

    def tell(self, message: Message, seconds: float) -> None:
        self._notice = (message, seconds)

    def stream_warning(self) -> Message | None:
        if not self.presses.streaming:
            return None
        can_be_live = self.config.device.driver.can_request
        return (wires.STREAMS if can_be_live else wires.STREAMS_BUTTON_ONLY)(gauge=self.name)

    def report(self, seconds: float) -> GaugeReport:
        config, live = self.config, self.live(seconds)
        return GaugeReport(
            gauge=self.gauge,
            name=self.name,
            source="typed" if config.is_typed else "asked" if config.device.driver.can_request else "button",
            units=config.units,
            live_mm=live.gauged.corrected.value_mm if live else None,
            notice=self._notice[0] if self._notice and seconds - self._notice[1] <= NOTICE_SECONDS else None,
        )
