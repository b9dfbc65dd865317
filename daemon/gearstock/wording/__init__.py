"""What gearstock says to people: each message is a code with figures, and is worded here.

To add one, give it a template in the catalogue module of its subject (any module of this package; a new one needs
no registering), and call the template with its figures:

    STOCK_GREW = Sentence("warning.stock_grew", "Stock grew by {grown_mm:stock} since pass {number}.")
    TEETH = Plural("span.teeth", "{count} tooth", "{count} teeth")

    message = station_warnings.STOCK_GREW(grown_mm=0.012, number=2, units=part.units)

The message is a `str` that reads as its English sentence. Rules look at `message.code`, never at the words.
`message.coded` is its JSON, from which `Message.from_coded` makes it again.

- Codes are stored and published. Keep a code and the names of its figures; the words may change.
- A template is a whole sentence, in literal strings so that it can be extracted. Two cases are two templates.
- Figures are plain: unrounded millimetres, numbers, names, other messages, or lists of these.
- A format spec does the rounding. Python's own work too. Those on the left need a figure named `units`:

    {x_mm:length}  15.376                             {x_mm:drift}  +1.2 µm
    {x_mm:size}    15.376 mm                          {x:measure}   ball size
    {x_mm:stock}   12.0 µm                            {x:Measure}   Ball size
    {x_mm:infeed}  11.9 µm, toward leaving metal      {xs}          a, b
    {x_mm:change}  as an infeed, without its sign     {xs:or}       a, or b
    {xs:and}       a and b                            {xs:either}   a or b
    {x:number}     a number that is text already      {x:sentence}  plain English, such as a driver's, translated
    {x:operation}  an operation's name, with `final` translated

Then run `make languages`, and translate the new entries in `locales/`.
"""

from gearstock.wording.languages import Language
from gearstock.wording.message import Coded, Message, Plural, Sentence, coded, stored_text, translated

__all__ = ["Coded", "Language", "Message", "Plural", "Sentence", "coded", "stored_text", "translated"]
