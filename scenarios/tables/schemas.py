"""The fields of each kind of table, and the headers that name them in six languages.

Headers are listed best first. After a "|" come those that count only when nothing before it is there.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from optimizer import Edges
from scenarios.tables.words import key, keys

_RAW = (
    "raw, cut, cutting, rough, bruto, bruta, corte, de corte, brut, brute, de coupe, débit,"
    "roh, zuschnitt, grezza, grezzo, taglio, di taglio"
)
_OWNER = (
    "part, item, panel, piece, board, sheet, stock, da peça, da chapa, pieza, de la pieza, pièce, teil, platten, pezzo"
)
_FINISHED = "finished, final, net, acabado, acabada, fini, finie, fertig, finita, finito"


def _size(names: str) -> str:
    """The size to cut is the raw one, where a file also gives the size with its edge bands."""

    def qualified(qualifiers: str) -> str:
        return ",".join(f"{a} {b},{b} {a}" for a in names.split(",") for b in qualifiers.split(","))

    return f"{qualified(_RAW)} | {names}, {qualified(_OWNER)} | {qualified(_FINISHED)}"


_NAME = "name, nome, nombre, nom, label, designation, designação, designación, bezeichnung, designazione, denominazione"
_PART = (
    "part, part name, piece, peça, nome da peça, pieza, nombre de la pieza, nom de la pièce, teil, teilename, bauteil,"
    "pezzo, nome pezzo, component, componente, composant"
)
_DESCRIPTION = (
    "description, descrição, descripción, beschreibung, descrizione, libellé, etiqueta, etichetta, item, artikel |"
    "id, part id, item id, part no, part number, code,"
    " código, codice, reference, referência, ref, repère, pos, position, no, nr"
)
_QUANTITY = (
    "quantity, qty, copies, quantidade, qtde, qtd, qte, qt, quant, cantidad, cant, ctd, quantité, anzahl, anz, menge,"
    "stückzahl, stueckzahl, stk, quantità, qtà | count, pcs, pieces, peças, piezas, unidades, uds, stück, pezzi, pz,"
    "demand, demanda, q, nb, item num | amount"
)
_RECTANGLE = {
    "length": _size(
        "length, len, comprimento, comp, compr, largo, longitud, longueur, long, länge, laenge, lunghezza, lungh"
    ),
    "width": _size("width, wid, largura, larg, ancho, anchura, largeur, breite, larghezza, largh"),
    "height": _size("height, altura, alt, alto, hauteur, höhe, hoehe, altezza"),
    "size": (
        "size, dimensions, dimension, medida, medidas, dimensões, dimensiones, tamanho, maße,"
        "abmessungen, misure, dimensioni"
    ),
    "thickness": _size(
        "thickness, thick, thk, espessura, esp, espesor, grosor, épaisseur, ép, dicke, stärke, staerke, spessore"
    ),
    "unit": "unit, units, unidade, unidad, unité, einheit, unità",
    "material": (
        "material, material name, nome do material, nombre del material, nombre de material, matériau, matière,"
        "nom de la matière, nom du matériau, materialname, werkstoff, materiale, nome materiale, nome del materiale |"
        "mat, material code, item material, decor"
    ),
    "material_type": (
        "material type, tipo de material, tipo do material, type de matière, type de matériau,"
        "materialtyp, materialart,"
        "tipo di materiale, tipo materiale"
    ),
    "type": "type, tipo, typ",
    "grain": (
        "grain, grain direction, has grain, veio, veios, sentido do veio, fibra, veta,"
        "sentido de la veta, sentido de veta,"
        "fil, sens du fil, fil du bois, veinage, maserung, maserrichtung, faserrichtung, venatura, senso venatura, vena"
    ),
    "enabled": "enabled, active, include, ativo, habilitado, activo, actif, activé, aktiv, attivo, abilitato",
}
_PARTS = {
    "name": f"{_NAME}, {_PART}, {_DESCRIPTION}",
    **_RECTANGLE,
    "quantity": _QUANTITY,
    "rotate": (
        "rotate, can rotate, may rotate, rotation, allow rotation, rotatable, turn, girar,"
        "pode girar, gira, giro, rotação,"
        "rotacionar, rodar, rotar, puede girar, puede rotar, rotación, pivoter, tourner, drehen, drehbar, drehung,"
        "ruotare, ruota, ruotabile, rotazione"
    ),
    "oriented": "oriented, no rotation, fixed, orientado, orientée, orientato",
    "value": "value, profit, valor, valeur, wert, valore",
    "order": (
        "order, order id, order no, order number, pedido, nº pedido, nº do pedido, encomenda, orden, commande, auftrag,"
        "auftragsnummer, auftragsnr, bestellung, ordine, commessa, item order | job, ordem"
    ),
    "customer": "customer, client, cliente, kunde",
    "cabinet": "cabinet, module, módulo, armário, mueble, meuble, caisson, schrank, korpus, mobile",
    **{f"edge_{edge}": f"edge {edge}" for edge in Edges._fields},
}
_COST = "cost, price, unit cost, unit price, custo, preço, coste, costo, precio, coût, prix, kosten, preis, prezzo"
_STOCK = {
    "name": f"{_NAME}, board, sheet, chapa, tablero, panneau, platte, pannello, {_DESCRIPTION}",
    **_RECTANGLE,
    "quantity": f"{_QUANTITY}, available, in stock, on hand, stock, estoque, existencias, bestand, giacenza",
    "cost": f"{_COST} | value, valor",
    "cost_per_m2": ",".join(
        f"{cost} {per} m2"
        for cost in _COST.split(",")
        for per in ("", "per", "por", "par", "au", "pro", "al", "eur", "r")
    ),
    "offcut": (
        "offcut, is offcut, remnant, retalho, sobra, retal, retazo, sobrante, chute, rest,"
        "reststück, sfrido, ritaglio, rimanenza"
    ),
}
_DATED = {
    "period": (
        "period | due, due period, due date, período, prazo, entrega, data de entrega, vencimento,"
        "plazo, fecha de entrega,"
        "vencimiento, période, échéance, livraison, date de livraison, délai, termin,"
        "liefertermin, lieferdatum, fällig,"
        "fälligkeit, scadenza, consegna, data di consegna, data consegna, deadline, delivery, delivery date |"
        "date, data, fecha, datum, day, dia, jour, tag, giorno, week, semana, semaine, woche, settimana"
    ),
    "release": (
        "release, released, release period, release date, liberação, data de liberação, liberación, lanzamiento,"
        "lancement, libération, freigabe, rilascio | order date, ordered, data do pedido, emissão, fecha de pedido,"
        "fecha del pedido, date de commande, bestelldatum, auftragsdatum, data ordine"
    ),
    "priority": "priority, prioridade, prioridad, priorité, priorität, priorità, prio",
}


@dataclass(frozen=True)
class Schema:
    """`sheets` are the names that a workbook's sheet of this kind goes by. `flag` prefixes --column and --sheet."""

    noun: str
    headers: Mapping[str, str]
    required: tuple[str, ...]
    sheets: frozenset[str]
    flag: str = "--"

    @property
    def fields(self) -> tuple[str, ...]:
        return tuple(field for field in self.headers if field != "height")

    @cached_property
    def known(self) -> dict[str, tuple[str, int, int]]:
        """For each header's key: its field, its tier and its place in the tier."""
        known: dict[str, tuple[str, int, int]] = {}
        for field, tiers in self.headers.items():
            for tier, headers in enumerate(tiers.split("|")):
                for place, header in enumerate(headers.split(",")):
                    known.setdefault(key(header), (field, tier, place))
        return known


PARTS = Schema(
    "parts",
    _PARTS,
    ("length", "width", "quantity"),
    keys(
        "parts, cut list, cutting list, peças, lista de corte, piezas, despiece, pièces, débit,teile, stückliste, pezzi"
    ),
)
STOCK = Schema(
    "boards",
    _STOCK,
    ("length", "width"),
    keys("stock, boards, sheets, estoque, chapas, tableros, panneaux, lager, platten, bestand, magazzino, pannelli"),
    flag="--stock-",
)
ORDERS = Schema(
    "order lines",
    _PARTS | _DATED,
    (*PARTS.required, "period"),
    keys("orders, pedidos, encomendas, commandes, aufträge, bestellungen, ordini"),
)
BANDS = Schema(
    "bands",
    {
        "name": f"{_NAME}, band, edge band, edge, {_DESCRIPTION}",
        "thickness": _RECTANGLE["thickness"],
        "cost": f"{_COST}, cost per metre, cost per meter, price per metre, price per meter",
    },
    ("name", "thickness"),
    keys("bands, edge bands, edging"),
    flag="--bands-",
)
PATTERNS = Schema(
    "patterns",
    {
        "pattern": "pattern, pattern id, layout, padrão, plano, patrón, schéma, plan, muster, schnittplan, schema",
        "part": f"{_PART}, stack, {_NAME}, item",
        "quantity": _QUANTITY,
    },
    ("pattern", "part"),
    keys("patterns, padrões, patrones, schémas, schnittpläne, schemi"),
)
