"""Characters that pdflatex can't take as they are, and how it can set them without any package."""


def _commands(listing: str) -> dict[str, str]:
    """From words such as "αalpha": a character, and then the name of its command."""
    return {word[0]: f"\\{word[1:]}" for word in listing.split()}


IN_MATHEMATICS = {
    **_commands(
        """
        αalpha βbeta γgamma δdelta εvarepsilon ϵepsilon ζzeta ηeta θtheta ϑvartheta ιiota κkappa λlambda μmu µmu νnu
        ξxi πpi ϖvarpi ρrho ϱvarrho σsigma ςvarsigma τtau υupsilon φvarphi ϕphi χchi ψpsi ωomega
        ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΥUpsilon ΦPhi ΨPsi ΩOmega
        ≤leq ≥geq ≠neq ≈approx ∼sim ≃simeq ≡equiv ∝propto ≪ll ≫gg ±pm ∓mp ×times ÷div ·cdot ⋅cdot ∘circ •bullet
        ∞infty ∂partial ∇nabla ∑Sigma ∏Pi ∫smallint √surd ∈in ∉notin ⊂subset ∩cap ∪cup ∅emptyset ⊥perp ∥parallel
        →rightarrow ←leftarrow ↔leftrightarrow ⇒Rightarrow ⇔Leftrightarrow ↑uparrow ↓downarrow ⇌rightleftharpoons
        ⟨langle ⟩rangle ℏhbar ℓell †dagger ∗ast
        """
    ),
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", (rf"\mathrm{{{twin}}}" for twin in "ABEZHIKMNOPTXo"), strict=True)),
    "−": "-",
    "°": r"{}^\circ",
    "′": r"{}^\prime",
    "<": "<",  # in text, LaTeX's default font shows other signs for these three
    ">": ">",
    "|": "|",
}

_TEXT_COMMANDS = _commands(
    """
    ~textasciitilde ^textasciicircum –textendash —textemdash …dots ßss æae ÆAE œoe ŒOE øo ØO łl ŁL ıi
    ‘textquoteleft ’textquoteright “textquotedblleft ”textquotedblright
    """
)

IN_TEXT = {
    **{char: f"\\{char}" for char in "&%$#_{}"},
    **{char: f"{command}{{}}" for char, command in _TEXT_COMMANDS.items()},
    "\\": r"\textbackslash{}",
    "`": r"\`{}",
    '"': r'\texttt{"}',
    "[": "{[}",  # at the start of a row, either would be read as part of the \\ before it
    "*": "{*}",
}

ACCENTS = {
    "\N{COMBINING GRAVE ACCENT}": r"\`",
    "\N{COMBINING ACUTE ACCENT}": r"\'",
    "\N{COMBINING CIRCUMFLEX ACCENT}": r"\^",
    "\N{COMBINING TILDE}": r"\~",
    "\N{COMBINING MACRON}": r"\=",
    "\N{COMBINING BREVE}": r"\u",
    "\N{COMBINING DOT ABOVE}": r"\.",
    "\N{COMBINING DIAERESIS}": r"\"",
    "\N{COMBINING RING ABOVE}": r"\r",
    "\N{COMBINING DOUBLE ACUTE ACCENT}": r"\H",
    "\N{COMBINING CARON}": r"\v",
    "\N{COMBINING CEDILLA}": r"\c",
}
