"""The names of keyboard layouts."""

from gearstock.wording.message import Sentence

FRENCH = Sentence("layout.french", "French")
BELGIAN = Sentence("layout.belgian", "Belgian")
CZECH = Sentence("layout.czech", "Czech")
SLOVAK = Sentence("layout.slovak", "Slovak")
LITHUANIAN = Sentence("layout.lithuanian", "Lithuanian")
CYRILLIC = Sentence("layout.cyrillic", "Cyrillic")
TURKISH = Sentence("layout.turkish", "Turkish")
HEBREW = Sentence("layout.hebrew", "Hebrew")
ARABIC = Sentence("layout.arabic", "Arabic")
CHINESE = Sentence("layout.chinese", "Chinese")
