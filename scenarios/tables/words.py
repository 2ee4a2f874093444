"""The words that cells hold, in English, Portuguese, Spanish, French, German and Italian."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache


@lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """In lower case and without accents."""
    return "".join(char for char in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(char))


@lru_cache(maxsize=4096)
def key(text: str) -> str:
    """Only the letters and digits, so that "Can rotate?" and "can_rotate" agree. A lone sign stands for itself."""
    return re.sub(r"[\W_]+", "", fold(text).replace("#", "no")) or text


def keys(phrases: str) -> frozenset[str]:
    return frozenset(key(phrase.strip()) for phrase in phrases.split(","))


YES = keys("yes, y, true, t, x, on, ✓, ✔, sim, s, verdadeiro, sí, verdadero, oui, o, vrai, ja, j, wahr, vero, allowed")
NO = keys("no, n, false, f, off, ✗, não, falso, non, faux, nein, falsch, fixed, locked")
NOTHING = keys("-, --, –, —, n/a, null, none, nil, n/d")
UNLIMITED = keys("unlimited, ∞, ilimitado, ilimitada, illimité, illimitée, unbegrenzt, illimitato, illimitata")

ALONG = keys(
    "length, lengthwise, lengthways, along, along length, long, l, longitudinal, comprimento, no comprimento, c, largo,"
    "a lo largo, longitud, longueur, en long, länge, längs, laengs, lunghezza, lungo, longitudinale"
)
ACROSS = keys(
    "width, widthwise, crosswise, across, along width, cross, short, w, transversal, largura, na largura, ancho,"
    "a lo ancho, largeur, en travers, travers, breite, quer, larghezza, traverso, trasversale"
)
HORIZONTAL = keys("h, horizontal, horizontale, orizzontale, waagerecht, waagrecht")
VERTICAL = keys("v, vertical, verticale, vertikal, senkrecht, height, altura, alto, hauteur, höhe, altezza")
NO_GRAIN = keys(
    "none, any, either, free, no grain, sem, sem veio, nenhum, livre, indiferente, sin, sin veta, ninguna, libre, sans,"
    "sans fil, aucun, indifférent, ohne, keine, egal, frei, senza, senza venatura, nessuna, libera, indifferente"
)

COLOUR = keys("colour, color, finish, cor, acabamento, acabado, couleur, coloris, finition, farbe, dekor, colore")
OFFCUT = keys(
    "offcut, remnant, leftover, retalho, sobra, retal, retazo, sobrante, chute, rest, reststück, sfrido, ritaglio"
)
PANEL = keys(
    "sheet goods, sheet good, sheet, panel, chapa, painel, tablero, panneau, platte, plattenmaterial, plattenwerkstoff,"
    "pannello, pannelli"
)
HARDWARE = keys(
    "hardware, input hardware, input labour, input labor, input edging, input group, ferragem, ferragens, herraje,"
    "herrajes, quincaillerie, beschlag, beschläge, ferramenta"
)
NOT_PANEL = HARDWARE | keys(
    "solid wood, dimensional, dimensional lumber, dimensioned lumber, rough lumber, edge banding, veneer, accessory,"
    "acessório, madeira maciça, fita de borda, barra, accesorio, accesorios, madera maciza, canto, tapacanto,"
    "accessoire, bois massif, barre, chant, placage, zubehör, massivholz, kantholz, kante, umleimer, furnier,"
    "accessorio, accessori, legno massello, bordo, impiallacciatura"
)

TOTAL = re.compile(
    r"\W*(grand |sub-? ?|sous-|zwischen|end)?"
    r"(totale?s?|totais|totali|totaux|sum|soma|suma|somme|somma|summe|gesamt\w*)\b"
)

PRIORITIES = {
    **dict.fromkeys(keys("urgent, rush, urgente, dringend, eilig"), 2),
    **dict.fromkeys(keys("high, alta, haute, hoch"), 1),
    **dict.fromkeys(keys("normal, medium, média, normale, moyenne, mittel"), 0),
    **dict.fromkeys(keys("low, baixa, baja, basse, niedrig, bassa"), -1),
}

UNITS = {
    word: unit
    for unit, phrases in {
        "mm": "mm, millimetre, millimetres, millimeter, millimeters, milímetro, milímetros, millimetri",
        "cm": "cm, centimetre, centimetres, centimeter, centimeters, centímetro, centímetros, zentimeter, centimetri",
        "dm": "dm",
        "m": "m, metre, metres, meter, meters, metro, metros, metri",
        "in": 'in, inch, inches, ", pol, polegadas, pulg, pulgadas, po, pouces, zoll, pollici',
        "ft": "ft, foot, feet, ', pés, pies, pieds, fuß, piedi",
    }.items()
    for word in keys(phrases)
}

MONTHS = (
    "january janeiro enero janvier januar janner gennaio",
    "february fevereiro febrero fevrier februar febbraio",
    "march marco marzo mars marz maerz mrz",
    "april abril avril aprile",
    "may maio mayo mai maggio",
    "june junho junio juin juni giugno",
    "july julho julio juillet juli luglio",
    "august agosto aout",
    "september setembro septiembre septembre settembre",
    "october outubro octubre octobre oktober ottobre",
    "november novembro noviembre novembre",
    "december dezembro diciembre decembre dezember dicembre",
)
