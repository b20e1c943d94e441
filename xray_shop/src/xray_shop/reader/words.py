"""What shops write beside a sum, and what they name its element, by what that makes of the sum."""

from __future__ import annotations

import re
from dataclasses import dataclass


def any_of(words: str, unspaced: str = "") -> re.Pattern[str]:
    """Whole words in lower-case text. `unspaced` are signs, and words of scripts that have no spaces."""
    return re.compile("|".join(filter(None, [words and rf"(?<!\w)(?:{words})(?!\w)", unspaced])) or "(?!)")


@dataclass(frozen=True)
class Role:
    """The words that give a sum a role: just before it, just after it, or in the names of its elements."""

    before: re.Pattern[str]
    after: re.Pattern[str]
    names: re.Pattern[str]


_MONTH = (
    r"mo|mth|months?|monat\w*|mois|mes|mês|mese|maand|mnd|mån\w*|mies\w*|m-c|мес\w*|міс\w*"
    r"|měs\w*|md|kk|hó|lună|ay|week|wk|year|yr"
)
_MEASURE = (
    r"kg|kilo\w*|g|gr|l|lt|ltr|lit[er]\w*|ml|cl|oz|fl|ounce|lb|m|m2|m²|sq|met[er]\w*|ft|foot|count|unit|load"
    r"|wash|кг|л"
)
_SHIPPING = (
    r"shipping|delivery|postage|p&p|versand\w*|lieferung|livraison|frais de port|env[ií]o"
    r"|despacho|frete|portes"
    r"|entrega|spedizione|consegna|verzend\w*|bezorg\w*|dostaw\w*|wysyłk\w*|doprav\w*|frakt|kargo|доставк\w*"
    r"|poštovn\w+|szállítás\w*|livrare"
    r"|fragt|levering|toimitus\w*|μεταφορικά|ongkir|vận chuyển|شحن|الشحن|משלוח"
)
_MEMBERS = (
    r"members?'?s?'?|membership|club\w*|loyalty|vip|prime|subscri\w+|mitglied\w*|kundenkarte"
    r"|adhérents?|membres?"
    r"|fidélité|socios?|tarjeta|cartão|soci|leden\w*|medlem\w*|klub\w*|по карте|(with"
    r"|using) (\w+ )?(card|code)"
)
PRICE = (
    "prices?|preis|prix|precios?|prezzo|preço|prijs|pris|ci?j?ena|hinta|hind|kaina|pre[țţt]|fiyat[ıi]?|ár"
    "|цена|ціна|стоимость|τιμή|giá|harga|السعر|قیمت|מחיר|ราคา|価格|價格|价格|가격"
)
_TAX = r"vat|tax\w*|gst|mwst|ust|btw|iva|tva|dph|ddv|pdv|pvm|moms|mva|alv|áfa|kdv|φπα|ндс|пдв|ддс"
_WITHOUT = r"(ex|excl?|exkl|ekskl|excluding|without|zzgl|ohne|hors|sin|sem|senza|bez|uten|fără|без)\b|\+"
_WITH = r"inc|incl|including|inkl|with|con|com|cu|s|sa|su|z|vč|včetně|med|με|с|з"
_UNTAXED = rf"({_WITHOUT})\.? ?(\d+ ?% )?({_TAX})|iva esclusa|kdv hariç|ht|netto|nettó"
_TAXED = rf"({_WITH})\.? (\d+ ?% )?({_TAX})|({_TAX}) (incl\w*|dahil)|ttc|brutto|bruttó"
SHIPPING = any_of(_SHIPPING, "送料|運費|运费|배송비")

ROLES = {
    "list": Role(
        any_of(
            r"was|rrp|r\.r\.p|msrp|srp|list( price)?|compare( at)?|orig(inal(ly)?)?"
            r"|retail|previous\w*"
            r"|old price|de(?=:)|recommended|suggested|typical|lowest price|recomendado|uvp|statt|bisher"
            r"|vorher|au lieu de|avant|prix (conseillé|initial|barré)|antes|anterior"
            r"|pvpr|listino|consigliato|anziché|adviesprijs|ord\.? ?pris|førpris|katalogowa|старая|30 \w+"
            r"|unverb\w*|ehemalig\w*|ancien prix|prix public|precio de lista|reduced from|původní|pôvodná"
            r"|doporučená|stara|poprzednia|eredeti|vechi|prp|eski|piyasa|tidigare|vejl|veil|ovh|стара"
            r"|αρχική|giá (gốc|cũ|thị trường|niêm yết)|بدلا من",
            "希望小売|市场价|原價|原价|定價|定価|市價|建議售價|参考価格|정가|소비자가",
        ),
        any_of(r"rrp|msrp|uvp"),
        any_of(
            r"old|was|original|previous|prev|before|strike\w*|striked?|crossed|rrp|msrp|mrp|uvp"
            r"|barre|streich\w*"
            r"|(old|list|was)price|price(old|was)"
            r"|list price|price list|compare( at)? price"
            r"|price compare|retail|market|non sale|valor de|pre[cz]o de|ancien|antes|anterior|vecchio"
            r"|eski|star[ae]|vechi|oud|line through|linethrough"
        ),
    ),
    "regular": Role(
        any_of(r"reg|normal\w*|standard|regul[aä]r\w*|m\.?r\.?p|habitual|běžná|bežná|обычная", "通常"),
        any_of(""),
        any_of(r"regular|normal|standard|secondary price"),
    ),
    "saving": Role(
        any_of(
            r"save|savings?|discount(?! price)|get( an?)?|coupon|voucher|cashback|spar(en|st|er|a)?"
            r"|ersparnis|rabatt?|[ée]conom\w+|remise|ahorr\w+"
            r"|descuento|desconto|poup\w+|risparmi\w*|sconto|bespaar\w*|korting|oszczędz\w+"
            r"|скидка|экономия|выгода|знижка|економія|sleva|zľava|ušetř\w+|ušetr\w+|säästä\w*|kazanc\w+"
            r"|megtakarítás|κέρδος|tiết kiệm|hemat|وفر",
            r"(?<![\w\s])\s?[-−–]$|^[-−]$|現省|节省",
        ),
        any_of(
            r"off|discount|savings?|coupon|cashback|(\w+ )?gift card|rabatt|gespart"
            r"|de (réduction|remise|desc\w+)|di sconto"
        ),
        any_of(r"saving\w*|save|saved|yousave|coupon|cashback|bonus|points|discount (amount|value)"),
    ),
    "extra": Role(
        any_of(
            rf"{_SHIPPING}|over|über|above|under|spend|orders|(cart|basket|bag)(?=:)|gift ?wrap\w*"
            rf"|deposit|fees?|warranty|protection"
            rf"|insurance|garanti\w+"
            r"|pfand|dont|[ée]co.?part\w*|d'achat|superiore?s?|powyżej|used|refurbished|usato"
            r"|gebraucht|trade.in|buy \d+ for",
            r"\+$|送料|運費|运费|배송비|滿|满",
        ),
        any_of(
            rf"(for |de |di )?({_SHIPPING})|deposit|fee|pfand|d'achat|or more|(and|&) (over|up)", "以上|이상"
        ),
        any_of(r"shipping|delivery|postage|warranty|insurance|addon|add on|fee|ecotax|deposit"),
    ),
    "instalment": Role(
        any_of(
            r"monthly|per month|payments? of|instal+ments?|financ\w+|monatlich|raten?|mensualités?|cuotas?"
            r"|parcelas?|rata|raty|splátk\w+|taksit\w*|δόσεις|trả góp|cicilan|emi"
            r"|рассрочк\w+|кредит\w*|\d+ ?x( de| of)?|\d+ fois( de)?",
            "月々|分期",
        ),
        any_of(
            rf"(/|per|a|an|pro|im|par|al|por|в)\s?({_MONTH})|monthly|monatlich|mtl|p/?m|x ?\d+|with \w+pay",
            "/月",
        ),
        any_of(r"monthly|month|instal+ments?|financ\w+|credit|loan|leasing|cuotas?|parcel\w+|emi"),
    ),
    "unit": Role(
        any_of(rf"unit price|grundpreis|(per|pro|au|al|por) ({_MEASURE})|1 ({_MEASURE}) ="),
        any_of(rf"(/|per|pro|je|le|par|al|el|por|za|за)\s?[\d.,]*\s?({_MEASURE})"),
        any_of(r"unit price|price unit|per unit|price per|ppu|grundpreis"),
    ),
    "member": Role(
        any_of(rf"(?<!non-)(?<!non )(?<!not a )({_MEMBERS})", "會員|会员|会員|회원"),
        any_of(
            rf"(for|with|für|pour|para|con|mit|avec) (\w+ )?({_MEMBERS}|card|code|carte)"
            rf"|(members?'?s?'?|club\w*) (price|only)"
        ),
        any_of(r"(?<!non )(members?|membership)|club\w*|loyalty|vip|subscri\w+"),
    ),
    "untaxed": Role(
        any_of(_UNTAXED, "税抜|税別|未稅"),
        any_of(_UNTAXED, r"税抜|税別|未稅|\+ ?税"),
        any_of(r"excluding tax|ex(cl)? (vat|tax)|no ?(tax|vat)|netto"),
    ),
    "own": Role(
        any_of(
            r"your (\w+ )?price|price for you|just for you|you pay|personal\w* price|(ihr"
            r"|dein) preis|votre prix"
            r"|(tu|su) precio|tuo prezzo|(jouw|uw) prijs|seu preço|twoja cena|ваша цена"
        ),
        any_of(r"(just |only )?for you"),
        any_of(r"your price|personal\w*"),
    ),
    "current": Role(
        any_of(
            r"now|sale|our price|(current|special|deal|offer) price|jetzt|nur|maintenant|ahora"
            r"|oferta|agora|por(?=:)|nu|teraz|nyní|akční|akciós|indirimli|со скидкой",
            "特價|特价|售價|판매가|할인가",
        ),
        any_of(""),
        any_of(
            r"current|final|now|sales?|special|selling|sell|actual|new|our|ourprice|offer price|reduced|main"
            r"|(best|primary) price|discounted|promo|(new|sale|special|final)price|pricenew"
        ),
    ),
    "labelled": Role(
        any_of("", rf"(?<!\w)({PRICE})(( [\w']+){{1,2}} ?:)?\W*$|(價|价|価格|價格|价格|가격)\W*$"),
        any_of(""),
        any_of(""),
    ),
    "taxed": Role(
        any_of(rf"({_TAXED})\W*$", r"税込\W*$"),
        any_of(_TAXED, "税込|含稅"),
        any_of(r"including tax|incl? (vat|tax)|with (tax|vat)|brutto"),
    ),
    "lowest": Role(
        any_of(r"from|starting at|as low as|ab|dès|à partir de|desde|a partir de|da|vanaf|od|от|fra|från"),
        any_of("", "元?起|~|〜|부터|から"),
        any_of(""),
    ),
}

BUY = any_of(
    r"add to (\w+ )?(cart|basket|bag|trolley)|buy( it)?( now)?|pre-?order|warenkorb|kaufen|au panier|acheter"
    r"|al carr(it)?o|a la (cesta|bolsa)|comprar|ao carrinho|al carrello|acquista|winkel(wagen"
    r"|mand)\w*|bestel\w*"
    r"|do koszyka|kup( teraz)?|do košíku|koupit|kosárba|în coș|sepete ekle|köp|kjøp|læg i kurv|varukorg\w*"
    r"|ostoskoriin|в корзину|купить|купити|купи|mua ngay|beli|add ?to ?(cart|basket|bag)|add (cart|basket)"
    r"|do košíka|kúpiť|kupi|u košaricu|u korpu|v košarico|in cos|în coş|cumpără|satın al|handlekurv\w*|osta"
    r"|į krepšelį|grozam|grozā|ostukorvi|до кошика|в кошик|в количката|заказать|añadir|agregar|vào giỏ"
    r"|keranjang|αγορά|book now",
    "カートに|購入|購物車|购物车|購買|购买|구매하기|장바구니|أضف|הוסף לסל|στο καλάθι"
    "|سبد خرید|للسلة|ตะกร้า"
    "|カートへ|かごに",
)
SOLD_OUT = any_of(
    r"out of stock|sold out|(currently|temporarily) unavailable|no longer available|ausverkauft"
    r"|épuisé|agotado"
    r"|nicht (mehr )?(verfügbar|lieferbar)|rupture de stock|indisponible|sin stock|no disponible|esgotado"
    r"|esaurito|non disponibile|uitverkocht|niedostępny|нет в наличии|^unavailable$"
    r"|немає в наявності|vyprodáno|vypredané"
    r"|není skladem|elfogyott|stoc epuizat|tükendi|stokta yok|slutsåld|slut i lager|utsolgt|udsolgt|hết hàng",
    "在庫切れ|売り切れ|售完|缺货|품절",
)
IN_STOCK = any_of(
    r"in stock|auf lager|sofort lieferbar|en stock|em stock|em estoque|op voorraad|i lager|skladem|в наличии",
    "在庫あり",
)
OTHER_PRODUCTS = any_of(
    r"related|recommend\w*|recos?|similar|sims|up ?sells?|cross ?sell\w*|accessor(y|ies)|also|recently|viewed"
    r"|carousel|slider|swiper|slick|owl|sponsored|bundle|together|suggest\w*|comparison|bestsellers?"
)
OTHER_PRODUCTS_HEADING = any_of(
    r"related|similar|recommend\w*|also|recently|together|accessories|more from|you (may|might)"
    r"|ähnlich\w*|auch"
    r"|zubehör|similaires?|aussi|relacionad\w+|similares|también|também|simili|correlati|anche|vergelijkba\w+"
    r"|podobn\w+|похожие|также|рекоменд\w+|(other|more) (sellers|products|buying)|andere (verkäufer|produkte)"
    r"|autres (vendeurs|produits)|otros (vendedores|productos)|altri (venditori|prodotti)|gerelateerd\w*"
    r"|související|súvisiace|polecane|hasonló|kapcsolódó|similare|benzer|ilgili|relaterade|relaterte|liknande"
    r"|схожі|подобни|сопутствующие|с этим товаром|σχετικά προϊόντα|liên quan|tương tự|terkait|مشابهة|ذات صلة",
    "関連|おすすめ|相關|相关|推薦|推荐|추천",
)
FURNITURE = any_of(r"footer|nav|navbar|navigation|menu|mini ?(cart|basket)|(cart|basket) drawer|breadcrumbs?")
ASIDE = any_of(r"modal|popup|popover|tooltip|dropdown|reviews?|comments?|questions?|description")
