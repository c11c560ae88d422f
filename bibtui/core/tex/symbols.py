"""The characters that TeX commands stand for. Keys include the backslash."""


def _pairs(table: str) -> dict[str, str]:
    words = table.split()
    return {"\\" + name: text for name, text in zip(words[::2], words[1::2], strict=True)}


def commands(names: str) -> list[str]:
    """The commands with these space-separated names."""
    return ["\\" + name for name in names.split()]


ACCENTS_ABOVE = _pairs(
    "` \u0300 ' \u0301 ^ \u0302 ~ \u0303 = \u0304 u \u0306 . \u0307 \" \u0308 r \u030a H \u030b v \u030c"
)
ACCENTS_BELOW = _pairs("d \u0323 c \u0327 b \u0331")
ACCENTS = (
    ACCENTS_ABOVE
    | ACCENTS_BELOW
    | _pairs(
        """k \u0328 t \u0361 h \u0309 G \u030f U \u030e f \u0311 horn \u031b textcommabelow \u0326
        textcommaabove \u0313 textogonekcentered \u0328 textsubdot \u0323 textsubbar \u0331 polhk \u0328
        grave \u0300 acute \u0301 hat \u0302 widehat \u0302 tilde \u0303 widetilde \u0303 bar \u0304
        breve \u0306 dot \u0307 ddot \u0308 mathring \u030a check \u030c vec \u20d7 overline \u0304
        not \u0338"""
    )
)
# LaTeX has no horn and no hook without a package, so an apostrophe is moved into their place.
HORN, HOOK, HIGH_HOOK = r"\negthinspace'", r"\llap{'\thinspace}", r"\llap{\textsuperscript{'}}"
DRAWN_MARKS = {HORN: "\u031b", HOOK: "\u0309", HIGH_HOOK: "\u0309", r"\i" + HOOK: "ỉ"}
# What an accent over nothing prints, as in \~{}.
LONE_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327\u0328\u0331\u0338",
        "`´^~¯˘˙¨˚˝ˇ.¸˛_/",
        strict=True,
    )
)

# The "portable" tables hold what LaTeX prints without any package, one command for each character.
PORTABLE_LETTERS = _pairs("aa å AA Å ae æ AE Æ oe œ OE Œ o ø O Ø l ł L Ł ss ß i ı j ȷ")
PORTABLE_TEXT = _pairs(
    """S § P ¶ dag † ddag ‡ pounds £ copyright © ldots … textregistered ® texttrademark ™ textdegree °
    texteuro € textyen ¥ textcent ¢ textbullet • textperiodcentered · textexclamdown ¡ textquestiondown ¿
    textordfeminine ª textordmasculine º textonehalf ½ textonequarter ¼ textthreequarters ¾ textmu µ
    textperthousand ‰ textnumero № textcelsius ℃ textbrokenbar ¦ textcurrency ¤ textasciiacute ´
    textasciidieresis ¨ textasciimacron ¯"""
)
PORTABLE_MATH = _pairs(
    """alpha α beta β gamma γ delta δ varepsilon ε epsilon ϵ zeta ζ eta η theta θ vartheta ϑ iota ι kappa κ
    lambda λ mu μ nu ν xi ξ pi π varpi ϖ rho ρ varrho ϱ sigma σ varsigma ς tau τ upsilon υ varphi φ phi ϕ
    chi χ psi ψ omega ω Gamma Γ Delta Δ Theta Θ Lambda Λ Xi Ξ Pi Π Sigma Σ Upsilon Υ Phi Φ Psi Ψ Omega Ω
    pm ± mp ∓ times × div ÷ cdot ⋅ ast ∗ star ⋆ circ ∘ bullet ∙ cap ∩ cup ∪ vee ∨ wedge ∧ setminus ∖
    oplus ⊕ ominus ⊖ otimes ⊗ odot ⊙ leq ≤ geq ≥ neq ≠ ll ≪ gg ≫ sim ∼ simeq ≃ approx ≈ cong ≅ equiv ≡
    propto ∝ prec ≺ succ ≻ subset ⊂ supset ⊃ subseteq ⊆ supseteq ⊇ in ∈ notin ∉ ni ∋ perp ⟂ parallel ∥
    vdash ⊢ dashv ⊣ models ⊨ top ⊤ bot ⊥ leftarrow ← rightarrow → uparrow ↑ downarrow ↓ leftrightarrow ↔
    Leftarrow ⇐ Rightarrow ⇒ Leftrightarrow ⇔ longrightarrow ⟶ longleftarrow ⟵ Longrightarrow ⟹
    longleftrightarrow ⟷ Longleftrightarrow ⟺ mapsto ↦ hookrightarrow ↪ rightleftharpoons ⇌ infty ∞
    partial ∂ nabla ∇ forall ∀ exists ∃ neg ¬ emptyset ∅ aleph ℵ hbar ℏ ell ℓ wp ℘ Re ℜ Im ℑ angle ∠
    triangle △ surd √ sum ∑ prod ∏ coprod ∐ int ∫ oint ∮ bigcup ⋃ bigcap ⋂ langle ⟨ rangle ⟩ lceil ⌈ rceil ⌉
    lfloor ⌊ rfloor ⌋ cdots ⋯ vdots ⋮ ddots ⋱ diamond ⋄ flat ♭ natural ♮ sharp ♯ clubsuit ♣ diamondsuit ♢
    heartsuit ♡ spadesuit ♠"""
)

_LOGOS = {
    command: command[1:]
    for command in commands(
        """TeX LaTeX BibTeX BibLaTeX AmS AmSTeX AmSLaTeX ConTeXt LuaTeX LuaLaTeX XeTeX XeLaTeX pdfTeX pdfLaTeX
        SliTeX MiKTeX LyX TikZ PiCTeX XyMTeX METAFONT METAPOST MetaFont MetaPost PostScript Xy Xe La Bib"""
    )
} | _pairs(
    """LaTeXe LaTeX2ε eTeX ε-TeX MF METAFONT slMF METAFONT MP METAPOST PS PostScript POSTSCRIPT PostScript
    AMSTeX AmSTeX AMSTEX AmSTeX BIBTeX BibTeX XYMTeX XyMTeX TUB TUGboat tug TUG AllTeX (La)TeX"""
)

# The journals that NASA's ADS writes as commands, which the classes of astronomy and physics define.
_JOURNALS = """
    aap astap=Astronomy and Astrophysics; aapr=Astronomy and Astrophysics Review; aaps=Astronomy and
    Astrophysics Supplement Series; aas=AAS Meeting Abstracts; actaa=Acta Astronomica; afz=Astrofizika;
    aj=Astronomical Journal; ao applopt=Applied Optics; apj=Astrophysical Journal; apjl
    apjlett=Astrophysical Journal Letters; apjs apjsupp=Astrophysical Journal Supplement Series;
    aplett=Astrophysical Letters; apspr=Astrophysics and Space Physics Reviews; apss=Astrophysics and Space
    Science; araa=Annual Review of Astronomy and Astrophysics; arep=Astronomy Reports; aspc=ASP Conference
    Series; azh=Astronomicheskii Zhurnal; baas=Bulletin of the American Astronomical Society; bac=Bulletin
    of the Astronomical Institutes of Czechoslovakia; bain=Bulletin of the Astronomical Institutes of the
    Netherlands; caa=Chinese Astronomy and Astrophysics; cjaa=Chinese Journal of Astronomy and Astrophysics;
    dps=AAS/DPS Meeting Abstracts; fcp=Fundamentals of Cosmic Physics; gca=Geochimica et Cosmochimica Acta;
    grl=Geophysical Research Letters; iaucirc=IAU Circulars; icarus=Icarus; jaavso=Journal of the American
    Association of Variable Star Observers; japa=Journal of Astrophysics and Astronomy; jcap=Journal of
    Cosmology and Astroparticle Physics; jcp=Journal of Chemical Physics; jgr=Journal of Geophysical
    Research; jqsrt=Journal of Quantitative Spectroscopy and Radiative Transfer; jrasc=Journal of the Royal
    Astronomical Society of Canada; maps=Meteoritics and Planetary Science; memras=Memoirs of the Royal
    Astronomical Society; memsai=Memorie della Società Astronomica Italiana; mnassa=Monthly Notes of the
    Astronomical Society of Southern Africa; mnras=Monthly Notices of the Royal Astronomical Society; na=New
    Astronomy; nar=New Astronomy Reviews; nat=Nature; nphysa=Nuclear Physics A; pasa=Publications of the
    Astronomical Society of Australia; pasj=Publications of the Astronomical Society of Japan;
    pasp=Publications of the Astronomical Society of the Pacific; physrep=Physics Reports; physscr=Physica
    Scripta; planss=Planetary and Space Science; pra=Physical Review A; prb=Physical Review B; prc=Physical
    Review C; prd=Physical Review D; pre=Physical Review E; prl=Physical Review Letters;
    procspie=Proceedings of the SPIE; psj=Planetary Science Journal; qjras=Quarterly Journal of the Royal
    Astronomical Society; rmp=Reviews of Modern Physics; rmxaa=Revista Mexicana de Astronomía y Astrofísica;
    sci=Science; skytel=Sky and Telescope; solphys=Solar Physics; sovast=Soviet Astronomy; ssr=Space Science
    Reviews; zap=Zeitschrift für Astrophysik
"""
JOURNALS = {
    command: " ".join(journal.split())
    for names, journal in (each.split("=") for each in _JOURNALS.split(";"))
    for command in commands(names)
}

SYMBOLS = (
    _LOGOS
    | JOURNALS
    | PORTABLE_LETTERS
    | PORTABLE_TEXT
    | PORTABLE_MATH
    # Text fonts and keyboards have one epsilon and one phi, so show those.
    | _pairs("epsilon ε phi φ")
    | _pairs(
        r"""dh ð DH Ð dj đ DJ Đ th þ TH Þ ng ŋ NG Ŋ SS SS ij ĳ IJ Ĳ imath ı jmath ȷ Dbar Đ dbar đ
        ohorn ơ OHORN Ơ uhorn ư UHORN Ư textthorn þ texthbar ħ textschwa ə cprime ′ cdprime ″
        & & % % # # _ _ $ $ { { } } | ‖ textbackslash \ backslash \ bs \ textbraceleft { textbraceright }
        lbrace { rbrace } lbrack [ rbrack ] textasciitilde ~ texttildelow ~ textasciicircum ^
        textasciigrave ` textunderscore _ textdollar $ textbar | textless < textgreater > lt < gt >
        textquotedbl " dq " textquotesingle ' textquoteleft ‘ textquoteright ’ lq ‘ rq ’
        textquotedblleft “ textquotedblright ” quotedblbase „ quotesinglbase ‚ glqq „ grqq “ glq ‚ grq ‘
        guillemotleft « guillemotright » guillemetleft « guillemetright » flqq « frqq » og « fg »
        guilsinglleft ‹ guilsinglright › flq ‹ frq › textendash – textemdash — endash – emdash — ndash –
        mdash — dash – Dash — bibrangedash – hyphen - nbhyphen - hyp - slash / addslash /
        adddot . addperiod . addcomma , addcolon : addsemicolon ; colon : dots … dotsc … dotsb ⋯
        textellipsis … textsection § textparagraph ¶ textpilcrow ¶ textdagger † textdaggerdbl ‡ dagger †
        ddagger ‡ textsterling £ textcopyright © euro € EUR € degree ° deg ° textasteriskcentered *
        textpm ± texttimes × textdiv ÷ textminus − textlnot ¬ textohm Ω textrightarrow → textleftarrow ←
        textonesuperior ¹ texttwosuperior ² textthreesuperior ³ textvisiblespace ␣ textlangle ⟨ textrangle ⟩
        checkmark ✓ le ≤ ge ≥ ne ≠ leqslant ≤ geqslant ≥ lesssim ≲ gtrsim ≳ to → gets ← implies ⟹ iff ⟺
        land ∧ lor ∨ lnot ¬ mid | vert | lvert | rvert | Vert ‖ lVert ‖ rVert ‖ prime ′ varnothing ∅
        square □ Box □ omicron ο varkappa ϰ sun ☉ arcsec ″ arcmin ′
        ringhalfright ʾ ringhalfleft ʿ"""
    )
    | {
        f"\\{prefix}{command[1:]}": letter
        for command, letter in (PORTABLE_MATH | _pairs("epsilon ε phi φ")).items()
        if "Α" <= letter <= "ω" and command != "\\mu"
        for prefix in ("text", "up")
    }
    | _pairs(
        """upmu μ textvartheta ϑ textvarphi φ Alpha Α Beta Β Epsilon Ε Zeta Ζ Eta Η Iota Ι Kappa Κ Mu Μ Nu Ν
        Omicron Ο Rho Ρ Tau Τ Chi Χ"""
    )
    | dict.fromkeys(
        [
            "\\ ",
            *commands(
                """, ; : > space quad qquad enspace enskip thinspace nobreakspace addspace addnbspace
                addabbrvspace addthinspace newline par hfil hfill vfill break newblock smallskip medskip
                bigskip cr"""
            ),
        ],
        " ",
    )
    | dict.fromkeys(
        commands(
            """- / ! @ relax protect unskip ignorespaces leavevmode nobreak allowbreak noindent indent null
            strut xspace negthinspace centering raggedright sloppy frenchspacing hss isdot nopunct midsentence
            bibsentence displaystyle textstyle scriptstyle scriptscriptstyle limits nolimits big Big bigg
            Bigg bigl bigr Bigl Bigr biggl biggr tiny scriptsize footnotesize small normalsize large Large
            LARGE huge Huge selectfont boldmath unboldmath smc SMC manfnt logofont scshape sffamily rmfamily
            cal mit cyr mathrm mathcal mathscr mathfrak mathsf mathtt mathop mathrel mathbin
            mathord operatorname textsc textsf textrm textmd textsmaller textlarger underline uline smash
            rlap llap fbox acro NoCaseChange mkbibacro autocap ssf slc manual ninesmc ninerm eightrm tenrm"""
        ),
        "",
    )
    | {"\\item": " • ", "\\Thanh": "Hàn Thế Thành", "\\toenglish": " [", "\\endtoenglish": "]"}
)

FUNCTIONS = commands(
    "log ln lg exp sin cos tan cot sec csc sinh cosh tanh arcsin arccos arctan lim sup inf min max det dim "
    "gcd ker arg mod Pr"
)

SUPERSCRIPTS = dict(
    zip(
        "0123456789+-−=()abcdefghijklmnoprstuvwxyzABDEGHIJKLMNOPRTUVW∘°′*∗†‡®™,",
        "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁼⁽⁾ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻᴬᴮᴰᴱᴳᴴᴵᴶᴷᴸᴹᴺᴼᴾᴿᵀᵁⱽᵂ°°′**†‡®™,",
        strict=True,
    )
)
SUBSCRIPTS = dict(
    zip("0123456789+-−=()aehijklmnoprstuvx,.", "₀₁₂₃₄₅₆₇₈₉₊₋₋₌₍₎ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓ,.", strict=True)
)
BLACKBOARD = dict(zip("CHNPQRZ", "ℂℍℕℙℚℝℤ", strict=True))
