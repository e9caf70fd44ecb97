"""What the names of layers, blocks and features say about their role, in the languages of the trade."""

import re
import unicodedata
from functools import lru_cache

from evac_studio.formats.drawing import Role

# Words are without accents. "word" matches a whole word or its plural, "word*" a word's start, and "*word*" any
# part of a word, for languages that join their nouns.
_ANNOTATION = """
    anno* dim dimension* dims text* txt label* tag iden note title* titelb* tblk ttlb legend* defpoints
    grid axis axes symbol* symb sign signage *schild* *zeichen pictogram* piktogramm* viewport vport logo
    north revision* leader *bemass* *bemasz* *beschrift* masse achse* raster plankopf *stempel*
    schriftfeld cote cotation* texte cartouche axe cota acota* texto* eje eixo rotulo cajetin carimbo
    quote quota* testi testo assi cartiglio maat* tekst* stramien* wymiar* opis* osie koty popis*
    размер* текст* оси штамп* рамка 标注 尺寸 文字 轴线 图框 寸法 치수
"""
_ROUTES = """
    route arrow* journey* waypoint* checkpoint* *fluchtweg* *rettungsweg* *pfeil
    pfeile itinerair* chemin* fleche ruta recorrido* flecha rota percors* vluchtroute* маршрут* путь пути 路线 経路
"""
# These are routes only beside a word for an exit: a "path" may be any line.
_WAYS = "path pathway* way travel distance direction* flow"
_OFF_THE_STOREY = """
    ceil* clng roof* overhead ovhd above below beam lintel* header projection* demo demolition demolish* light lighting
    lite elec* power hvac duct* pipe* plumb* sprink* sprn mech* section* elev elevation* site tree
    stem footing* footer* plot parcel* grundstuck*
    plant* landscap* contour* *decke* dach* *abbruch* *unterzug* elektr* *luftung* plafond* toit* poutre
    techo* cubierta* viga proyec* teto soffitt* tetto strop* dak кровл* потол* 吊顶 屋顶
"""
_FURNITURE = """
    furn* chair* desk* table sofa* bed seat seating cabinet* casework case shelf shelv* equip* eqpm
    fixt* pfix appliance* comput* cpu toilet* wc sink* basin* sanit* kitchen* car *mobel* *moebel*
    *moblier* *einricht* stuhl* *tisch* meuble* mobil* mueble* moveis arred* silla* mesa chaise* meub*
    inricht* meble nabytek inventar* мебел* сантех* оборуд* 家具 洁具 가구
"""
_STAIRS = """
    stair* strs step tread* *treppe* escal* escada* scala scale trap trappen trapp* schod* лестн* 楼梯 階段
    계단
"""
_EXITS = "exit egress *ausgang* sortie salida saida uscit* *uitgang* wyjsci* vychod* utgang* выход* 出口 非常口 출구"
_DOORS = """
    door* *firedoor* dr opening gate tur ture turen tuer* *tuer *tueren* *turen *turblatt* innentur
    aussentur *schiebetur* porte puerta porta deur* *deur *deuren drzwi dvere dor dorr* dorer ovi ovet
    ajto* kapi* usa usi vrata двер* πορτ* θυρ* 门 門 ドア 建具 扉 문
"""
_COLUMNS = """
    column* col cols pillar* pier *stutze* *stuetze* saule* *pfeiler* poteau* pilier* pilar* pilastr*
    colonn* coluna* kolom* slup* sloup* pelare колонн* 柱 기둥
"""
_OBSTACLES = "obstacle* obstruct* obst *hindernis* obstacul* ostacol* obstakel* hole void препятств* 障碍"
_WINDOWS = """
    window* win *fenster* fenetre* ventana* janela* finestr* raam ramen okn* fonster* vindu* ikkuna*
    ablak* pencere* окн* 窗 窓 창
"""
_WALLS = """
    *wall* partition* prht masonry brick* concrete facade* fassade* glaz* glass* glas crystal* cristal*
    curtain* mullion* railing* handrail* hral balustr* fence* barrier* parapet* *wand* *waend* *mauer*
    *verglas* gelander* mur cloison* voile vitr* muro pared* tabique* cancel canceleria vidri* parede*
    alvenaria* muri muratur* paret* tramezz* muur muren kozijn* scian* sten* zdi zed prick* vagg* vegg*
    vaeg* seina* fal falak duvar* peret* zid* стен* перегород* витраж* τοιχ* 墙 牆 壁 벽
"""
_CROWDS = """
    crowd* people person* occupant* agent pedestrian* distribution* spawn* foule gente люди 人员 人群
"""
_FLOORS = """
    walkable* floor flooring flor slab outline footprint room space area *boden* raum* raume* sol dalle
    plancher* suelo* piso* paviment* vloer* podlog* podlah* golv* gulv* пол полы помещен* 地面 楼板 床 바닥
"""
_OPENINGS = "opening *offnung* *oeffnung* ouverture* abertura* apertur* vano проем*"
_ROOMS = "room unit office *raum raume* *zimmer salle sala habitacion* stanz* помещен* комнат* 房间"

# The names under which tables and features give a number of people, the plainest first.
HEAD_COUNT_KEYS = ("occupants", "people", "persons", "headcount", "head_count", "count", "personen")

# The first match wins: a "door tag" is no door, and a "wall light" is no wall.
_ORDER: tuple[tuple[Role, str], ...] = (
    ("ignore", _ANNOTATION),
    ("ignore", _ROUTES),
    ("ignore", _OFF_THE_STOREY),
    ("exit", _EXITS),
    ("door", _DOORS),
    ("obstacle", _COLUMNS),
    ("wall", _WALLS + _WINDOWS),
    ("obstacle", _OBSTACLES),
    ("ignore", _FURNITURE),
    ("ignore", _STAIRS),
    ("crowd", _CROWDS),
    ("floor", _FLOORS),
    ("ignore", "hatch* patt* fill* schraff* hachur* sombread* штрихов* frame border rahmen cadre marco"),
)


@lru_cache(maxsize=4096)
def role_by_name(name: str) -> Role | None:
    words = _words(name)
    role = next((role for role, vocabulary in _ORDER if _pattern(vocabulary).search(words)), None)
    return "ignore" if role == "exit" and is_route(name) else role


def is_route(name: str) -> bool:
    words = _words(name)
    return bool(_pattern(_ROUTES).search(words) or (_pattern(_WAYS).search(words) and _pattern(_EXITS).search(words)))


def is_furniture(name: str) -> bool:
    return bool(_pattern(_FURNITURE).search(_words(name)))


def is_window(name: str) -> bool:
    return bool(_pattern(_WINDOWS).search(_words(name)))


def is_only_windows(name: str) -> bool:
    return is_window(name) and not _pattern(_WALLS).search(_words(name))


def may_hold_windows(name: str) -> bool:
    """Whether the name of a door layer leaves open that windows are on it too."""
    return is_window(name) or bool(_pattern(_OPENINGS).search(_words(name)))


def is_room(name: str) -> bool:
    return bool(_pattern(_ROOMS).search(_words(name)))


def is_stairs(name: str) -> bool:
    return bool(_pattern(_STAIRS).search(_words(name)))


def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.casefold().translate(str.maketrans("łøæıđ", "loaid")))
    return unicodedata.normalize("NFC", "".join(letter for letter in letters if not unicodedata.combining(letter)))


def _words(name: str) -> str:
    """Layers of a bound reference carry its file's name first, which says nothing about them."""
    own = re.split(r"\||\$\d+\$", name)[-1]
    return " ".join(re.findall(r"[^\W\d_]+", _plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", own))))


@lru_cache
def _pattern(vocabulary: str) -> re.Pattern[str]:
    def choice(word: str) -> str:
        stem = re.escape(_plain(word.strip("*")))
        # East Asian scripts have no spaces between words.
        if ord(word.strip("*")[0]) >= 0x3000:
            return stem
        return ("" if word.startswith("*") else r"\b") + stem + ("" if word.endswith("*") else r"s?\b")

    return re.compile("|".join(map(choice, vocabulary.split())))
