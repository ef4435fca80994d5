"""The words that offices use, in the main European languages, as patterns on normalised text (see `normalise_text`)."""

import re
import unicodedata
from typing import Final

_ASCII_EQUIVALENTS: Final = str.maketrans(
    {"ø": "o", "æ": "ae", "ł": "l", "ð": "d", "þ": "th", "_": " ", "'": " ", "\u2019": " ", "≥": ">=", "≤": "<="}
    | dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-")
)


def normalise_text(text: str) -> str:
    """Lower case, without accents, with single spaces and plain dashes."""
    letters = unicodedata.normalize("NFKD", text.casefold().translate(_ASCII_EQUIVALENTS))
    return " ".join("".join(letter for letter in letters if not unicodedata.combining(letter)).split())


def word_pattern(*alternatives: str) -> re.Pattern[str]:
    """Any of the alternatives, separated by spaces, as whole words. `_` means a space inside one."""
    ordered = sorted(" ".join(alternatives).split(), key=len, reverse=True)
    return re.compile(f"(?<![a-z])(?:{'|'.join(ordered).replace('_', ' ')})(?![a-z])")


TOTAL: Final = word_pattern(
    "totals? totale?s? totali totalt totaal tot all alle alla tous toutes tod[oa]s tutt[ei] insgesamt zusammen gesamt",
    "summe summa sum i_alt ialt samtliga yhteensa kaikki ogolem razem celkem spolu kokku alls osszesen skupaj ukupno",
    "whole_country hela_landet hele_landet koko_maa riket national nacional nationwide",
)
UNKNOWN: Final = word_pattern(
    "unknown unk not_stated not_known unspecified not_specified unbekannt ohne_angabe inconnue? non_declaree?",
    "no_consta desconocid[oa] ignorad[oa] sconosciut[oa] non_indicat[oa] onbekend okand uppgift_saknas uoplyst",
    "uoppgitt ukjent tuntematon nieznany nieustalony nezjisteno",
)
SEXES: Final = {
    "T": word_pattern(
        "both_sexes both persons ambos_sexos ambos_los_sexos ensemble les_deux_sexes beide_geschlechter bada_konen",
        "mehed_ja_naised begge_kjonn begge_kon men_and_women males_and_females man_och_kvinnor",
        "mannen_en_vrouwen maschi_e_femmine hm",
    ),
    "F": word_pattern(
        "females? wom[ae]n girls? brides? wives weiblich frau(?:en)? madchen femmes?",
        "feminin filles? mujer(?:es)? esposas",
        "femmine donne mulheres feminino vrouwen meisjes kvinnor flickor kvinder piger kvinner jenter naiset tytot",
        "kobiety zeny konur naised nok",
    ),
    "M": word_pattern(
        "males? men man boys? grooms? bridegrooms? husbands mannlich mann(?:er)? jungen knaben hommes?",
        "masculin garcons?",
        "hombres? varones esposos maschi uomini homens masculino mannen jongens pojkar maend drenge menn gutter",
        "miehet pojat mezczyzni muzi karlar mehed ferfiak?",
    ),
}
# The first match is used: "never married" before "married".
MARITAL_STATUSES: Final = {
    "single": word_pattern(
        "never_married_and_never_in_a_civil_union never_married single bachelors? spinsters? ledige? celibataires?",
        "solter[oa]s?(?:/as)? solteir[oa]s? celibi nubili ongehuwd ogifta? ugifte? naimaton",
    ),
    "unmarried": word_pattern(
        "unmarried not_married outside_marriage nichtehelich hors_mariage no_casad[oa]s? fora_do_casamento"
    ),
    "married": word_pattern(
        "married within_marriage verheiratete? ehelich mariee?s? casad[oa]s?(?:/as)? coniugat[ie] gehuwd gifta?",
        "naimisissa",
    ),
    "widowed": word_pattern(
        "widowed widow(?:er)?s verwitwete? veu(?:f|ve)s? viud[oa]s?(?:/as)? viuv[oa]s? vedov[ie] verweduwd",
        "ankor/anklingar enke/enkemann?d? leski",
    ),
    "divorced": word_pattern(
        "divorced geschiedene? divorcee?\\(e\\)s? divorciad[oa]s?(?:/as)? divorziat[ie] gescheiden skilda? fraskilt",
        "skilt eronnut",
    ),
}
MEASURES: Final = {
    "first_marriages": word_pattern("first_marriages erstheiraten erstehen premiers_mariages primeros_matrimonios"),
    "net_migration": word_pattern(
        "net_migration wanderungssaldo solde_migratoire saldo_migratorio migratiesaldo flyttningsnetto",
        "nettoinnvandring nettoindvandring nettomaahanmuutto",
    ),
    "births": word_pattern(
        "live_births livebirths births lebendgeborene lebendgeburten geburten geborene naissances nes_vivants",
        "nacimientos nacidos nati nascite nados-vivos nados_vivos nascimentos levend_geboren(?:en|_kinderen)?",
        "geboorten fodda levendefodte fodte elavana_syntyneet syntyneet urodzenia narozeni",
    ),
    "deaths": word_pattern(
        "deaths gestorbene sterbefalle todesfalle deces defunciones fallecidos morti decessi obitos overledenen",
        "doda dode kuolleet zgony zemreli",
    ),
    "marriages": word_pattern(
        "marriages eheschliessungen heiraten mariages matrimonios matrimoni casamentos huwelijken",
        "huwelijkssluitingen giftermal vigslar vielser inngatte_ekteskap solmitut_avioliitot malzenstwa snatky",
    ),
    "divorces": word_pattern(
        "divorces scheidungen ehescheidungen divorcios divorzi echtscheidingen skilsmassor skilsmisser avioerot",
        "rozwody rozvody",
    ),
    "population": word_pattern(
        "populations? inhabitants bevoe?lkerung(?:sstand)? wohnbevolkerung einwohner poblacion popolazione",
        "populacao bevolking folkmangd(?:en)? befolkning(?:en)? folketal(?:let)? folkemengde vaesto vakiluku ludnosc",
        "pop obyvatel(?:stvo)?",
    ),
}
MEAN: Final = word_pattern(
    "mean_year_ended mean_population average_population population_moyenne poblacion_media popolazione_media",
    "durchschnittliche_bevolkerung mittlere_(?:standige_)?wohnbevolkerung jahresdurchschnitt gemiddelde_bevolking",
    "medelfolkmangd(?:en)? middelfolke\\w+ keskivakiluku",
)
MID_YEAR: Final = word_pattern("mid-?_?year mid jahresmitte")
YEAR_START: Final = word_pattern("(?:start|beginning)_of_(?:the_)?year jahresanfang debut_d_annee")
YEAR_END: Final = word_pattern("end_of_(?:the_)?year year-?_?end jahresende fin_d_annee")
PERIOD_END: Final = word_pattern("last_day end_of_(?:the_)?(?:month|quarter) sista_dagen monatsende quartalsende")
PERIOD_START: Final = word_pattern("first_day (?:start|beginning)_of_(?:the_)?(?:month|quarter) den_1\\._i")
REACHED: Final = word_pattern(
    "reached attained atteint erreicht\\w* uppnadd age_at_(?:the_)?end_of_(?:the_)?year arets_slut",
    "(?:op|on)_31_december differences?_de_millesimes? geburtsjahrmethode",
)
# In a note, the word alone may be about anything.
_AGE_OR_DURATION: Final = r"(?<![a-z])(?:ages?|alters?|alder|leeftijd|duration|ehedauer|duree)(?![a-z])"
AGE_REACHED: Final = re.compile(
    rf"{_AGE_OR_DURATION}[^.]{{0,25}}{REACHED.pattern}|{REACHED.pattern} {_AGE_OR_DURATION}"
    "|age at (?:the )?end of (?:the )?year"
)
AND_EARLIER: Final = word_pattern("(?:and|or)_(?:earlier|before) (?:et|ou)_avant (?:und|oder)_fruher (?:y|o)_antes")
PROVISIONAL: Final = word_pattern(
    "provisional(?:es)? preliminary provisoires? vorlaufige?[sr]? provisorische? provvisori[oa]? voorlopige?",
    "preliminara? provisori[oa]s forelopige? forelobige? ennakko\\w*",
)
MONTHS: Final = (
    word_pattern("jan january januar januari janner janvier janv enero gennaio janeiro tammikuu styczen leden"),
    word_pattern("feb february februar februari feber fevrier fevr febrero febbraio fevereiro helmikuu luty unor"),
    word_pattern("mar march marz mars marts marzo marco maart maaliskuu marzec brezen"),
    word_pattern("apr april avril abril aprile huhtikuu kwiecien duben"),
    word_pattern("may mai maj mayo maggio maio mei toukokuu kveten"),
    word_pattern("jun june juni juin junio giugno junho kesakuu czerwiec cerven"),
    word_pattern("jul july juli juillet julio luglio julho heinakuu lipiec cervenec"),
    word_pattern("aug august augusti augustus aout agosto elokuu sierpien srpen"),
    word_pattern("sep sept september septembre septiembre settembre setembro syyskuu wrzesien zari"),
    word_pattern("oct okt october oktober octobre octubre ottobre outubro lokakuu pazdziernik rijen"),
    word_pattern("nov november novembre noviembre novembro marraskuu listopad"),
    word_pattern("dec dez december dezember desember decembre diciembre dicembre dezembro joulukuu grudzien prosinec"),
)

# Not counts. A mean population is recognised before this.
DERIVED: Final = word_pattern(
    "rates? ratios? per_?cent(?:age)?s? % per_(?:1[_,.]?000?|100|10[_,.]?000|100[_,.]?000|thousand|woman) shares?",
    "mean average median index expectancy probabilit\\w+ density proportions? \\w*ziffern? \\w*quoten? \\w*raten",
    "anteil\\w* prozent durchschnitt\\w* je_1[_.]?000? lebenserwartung taux moyen(?:ne)? pour_(?:1_?000?|mille)",
    "indicateur_conjoncturel esperance quotients? tasas? tass[oi] taxas? medi[oa] mediana porcentaje percentuale",
    "por_(?:mil|1\\.?000) esperanza speranza gemiddelde? procent prosent andel promille medelalder \\w*cijfer",
    "asfr asdr tfr [mq]x \\w*kvotient\\w* fruktsamhet\\w* dodstal osuus keski-ika wspolczynnik\\w* ‰",
)
THOUSANDS: Final = word_pattern(
    "(?<!per_)thousands? (?<!per_)millions? 000s in_1[_,.]?000 x_?1[_,.]?000 \\(_?1?[_,.]?000\\) tausend tsd mio",
    "millionen milliers miles millones migliaia milioni milhares duizend mln tusental tusen tusinde? tuhatta tys tis",
    "(?:^|(?<=[:(,])_?)1[_,.]?000(?:_(?:pers\\w*|people|inhabitants|henk\\w*)|$)",
)
UNIT: Final = word_pattern(
    "units? uom einheit masseinheit unite unidad unita eenheid enhet yksikko scalar_factor scale"
)
PER: Final = word_pattern("(?:per|je|pour|por|pr\\.?)_(?:1|10|100)[_,.]?000")
# What makes a title's counts other than all those of a calendar year.
SUBSET: Final = word_pattern(
    "foreign\\w* immigrants? citizens born_in infant neonatal perinatal maternal still-?_?births? same-?_?sex due_to",
    "deaths_from involving cancer suicides? covid\\S* projected projections? forecasts? urban rural twins? multiple",
    "teenage employed labour year_end(?:ed|ing)_(?:march|june|september) annual-(?:mar|jun|sep) weekly auslandische?",
    "auslander totgeborene sauglinge \\w*vorausberechnung etrangere?s? immigree?s? mort-nes extranjer[oa]s?",
    "mismo_sexo fetales proyeccion(?:es) stranier[aei] utrikes utlandska dodfodda prognos\\w* outside_marriage",
    "growth changes? increase excess cumulative",
    "first_births (?:un)?married widowed divorced within_marriage verheiratete? ledige? celibataires hors_mariage",
)
BY: Final = word_pattern("by according_to nach par selon por segun per naar efter etter wedlug podle")
COUNT: Final = word_pattern(
    "numbers? counts? anzahl nombres? numero aantal antal antall lukumaara liczba pocet absolute?"
)
AGE_UNIT: Final = word_pattern(
    "years? yrs? y jahren? jahr jahrige ans? anos? ann[oi] jaar ar aar vuotta v vuotiaat lata? rok let"
)
FILLER: Final = re.compile(
    COUNT.pattern
    + "|"
    + word_pattern(
        "of the at on in as and for de del la las los le les des du d l au en di da do der die das am im den per pr av",
        "og och op van e y et und estimates? estimated resident residente?s? usual units? values? wert valeur valor",
        "people personen personnes personas persone personer henkiloa annual yearly live vivi vivantes vivos levande",
        "al occurring occurred indhold zywe stichtag standige mothers? madre obs old registered n",
    ).pattern
)

# What a dimension's name says that it is. The first match is used: "year of birth" before "year".
ROLES: Final = {
    "note": word_pattern(
        "notes? footnotes? comments? remarks? flags? symbol decimals source weekday day_of_(?:the_)?week dguid vector",
        "coordinate terminated dataflow freq frequency anmerkung\\w* bemerkung\\w* wochentag",
        "(?<!\\w_)status obs_status",
    ),
    "other": word_pattern(
        "order_of_marriage marriage_order",
        "citizenship nationality (?:country|place)_of_(?:birth|origin) origin cause causes fathers? vaters? pere padre",
        "staatsangehorigkeit geburtsland nationalite pays_de_naissance nacionalidad pais_de_nacimiento cittadinanza",
        "nationalitat todesursache medborgarskap fodelseland kansalaisuus weeks? woche semaine semana gestation\\w*",
    ),
    "cohort": word_pattern(
        "cohort cohorte year_of_(?:birth|marriage) birth_year geburtsjahr\\w* jahrgang eheschliessungsjahr generation",
        "annee_de_naissance ano_de_nacimiento anno_di_nascita geboortejaar fodelsear fodselsar syntymavuosi",
    ),
    "duration": word_pattern(
        "duration ehedauer duree duracion durata duracao huwelijksduur varaktighet varighed kesto"
    ),
    "birth_order": word_pattern(
        "order geburtenfolge lebendgeburtenfolge rang orden ordine ordem rangnummer ordningsnummer paritet"
    ),
    "age": word_pattern(
        "ages? agegroups? alter altersjahre? altersgruppen? altersklassen? edad(?:es)? eta idade grupo_etario leeftijd",
        "\\w*alder aldersgruppe\\w* ika ikaryhma wiek vek aldur vanus",
    ),
    "sex": word_pattern("sex gender geschlecht sexe sexo sesso geslacht kon kjonn sukupuoli plec pohlavi kyn sugu"),
    "marital_status": word_pattern(
        "marital familienstand zivilstand matrimonial (?:etat|estado|stato)_civile? burgerlijke civilstand sivilstand",
        "siviilisaaty",
    ),
    "day": word_pattern("day (?:date|day)_of_(?:the_)?month tag jour dia giorno dag paiva dzien"),
    "month": word_pattern("months? monate? mois mes meses mese maand manad maned kuukausi miesiac mesic"),
    "year": word_pattern(
        "years? time periods? date jahre? zeit stichtag datum annees? periode perioden anos? periodo fecha anno jaar",
        "ar aar tid vuosi rok aasta quarter kvartal",
    ),
    "country": word_pattern("country countries entity pays pais paese staat land maa"),
    "region": word_pattern(
        "regions? regione geo geography area territory territorio state county province provincias? district canton",
        "municipality kanton bundesland bundeslander kreise? gemeinde departement commune comunidad(?:es)? municipio",
        "regio lan kommune? fylke omrade alue maakunta kunta nuts\\d?",
    ),
}
LIVE: Final = word_pattern("live lebend\\w* vivant\\w* viv[oia]s? levend\\w* levande elavana")
STILLBORN: Final = word_pattern("still-?_?(?:births?|born) totgeb\\w+ mort-nes? nati_morti doodgeb\\w+ dodfod\\w+")
OF_WHICH: Final = word_pattern("of_which darunter davon dont di_cui waarvan varav herav heraf")
# Words of a title that do not restrict who is counted.
HEADING: Final = word_pattern(
    "tab\\w+ taulukko figure data statisti\\w+ series historical monthly daily quarterly summary single official",
    "census final revised register registrations? permanent de_jure with to from bis a au mid per_month",
)
FLAG: Final = word_pattern("flags? codes status symbol obs_status")
FATHERS: Final = word_pattern("fathers? paternal vaters? peres? padres? vaders? faderns? fars isan")
CODE: Final = word_pattern("code codes id kod kode codigo codice tlist")
VALUE: Final = re.compile(r"(?:obs )?(?:value|wert|valeur|valor|valore|waarde|varde|indhold|hodnota|wartosc)")
SPOUSES: Final = {
    "F": word_pattern("wife bride wom[ae]n ehefrau frau epouse femme esposa mujer sposa vrouw kvinnans"),
    "M": word_pattern("husband groom bridegroom m[ae]n ehemann(?:es)? mannes epoux homme esposo varon sposo mannens"),
}


def says_thousands(line: str) -> bool:
    """Counts that are only rounded to thousands are still in units."""
    text = normalise_text(line[:300])
    return bool(THOUSANDS.search(text)) and not re.search("round|gerundet|arrondi|nearest", text)


def role_of(name: str) -> str | None:
    """A column of a submission, or note, region or other; None if the name says nothing known."""
    text = normalise_text(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))
    return next((role for role, pattern in ROLES.items() if pattern.search(text)), None)
