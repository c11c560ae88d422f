"""Common given names, in lower case and without accents. Those that are as often surnames are left out."""

from bibtui.core.model.datamodel import word_set

GIVEN_NAMES = word_set("""
    aaron abdul adam adrian agnes ahmad ahmed alan albert alberto alejandro alessandro alex alexander
    alexandra alexandre alfred alice amanda amir amit amy ana anders andre andrea andreas andrei andres
    andrew andrzej angel angela ann anna anne anthony antoine antonio arthur barbara beatriz ben benjamin
    bernard bill bob boris brian bruce bruno carl carla carlo carlos carmen carol caroline catherine charles
    chris christian christina christine christoph christopher claire clara claude claudia claudio cristina
    dan daniel daniela david deborah dennis diana diego dmitry donald douglas eduardo edward elena elisabeth
    elizabeth emily emma enrique eric erik ernst eva fabio felipe felix fernanda fernando florian francesca
    francesco francisco francois frank franz fred friedrich gabriel gabriela gary georg george gerald
    gerhard giorgio giovanni giulia giuseppe greg gregory guido guilherme guillaume gustavo hannah hans
    harry heinrich helen helena henri henrik henrique henry hiroshi hugo ian ignacio igor ingrid irene
    isabel isabelle ivan jack jacob jacques jaime james jan jane janet jason javier jean jeff jeffrey
    jennifer jens jeremy jessica jesus jim joan joao joe johan johann johannes john jon jonas jonathan jorge
    jose josef joseph joshua juan judith julia julian julie julien julio jurgen karen karl kate katherine
    keith ken kenneth kevin klaus kumar kurt larry lars laura laurent leo leonardo leslie linda lisa lorenzo
    louis luca lucas lucia luigi luis luisa luiz lukas manuel marc marcel marcelo marco marcos marcus
    margaret maria marie mario mark markus marta mary massimo matteo matthew matthias max mehmet michael
    michel michele michelle miguel mike mikhail mila mohamed mohammad mohammed monica muhammad nancy natalia
    nathan neil nicholas nick nicola nicolas nicole niels nina olav olga oliver olivier oscar otto pablo
    paolo pascal patricia patrick paul paula paulo pavel pedro peter petr philip philipp philippe pia pierre
    pietro pilar piotr rachel rafael ralf ralph ramon raul rebecca ricardo richard robert roberto rodrigo
    roger ronald rosa ruth ryan sam samuel sandra sara sarah sean sebastian sergei sergey sergio silvia
    simon simone sofia sophie stefan stefano stephan stephanie stephen steve steven susan sven takashi
    teresa thomas tim timothy tobias tom tomas ugo ulrich uwe valerio vicente victor victoria vincent
    vincenzo vladimir walter werner wilhelm willem william wolfgang yuri yves
""")
