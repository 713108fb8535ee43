"""The usual words in German, French, Spanish and Portuguese. Headers have no accents here."""

HEADERS = {
    "activity": "nummer vorgangsnr vorgangsnummer numero n no codigo identificador",
    "label": "vorgang aktivitat aufgabe tache activite tarea actividad tarefa atividade",
    "name": "vorgangsname bezeichnung beschreibung nom nomdelatache libelle designation nombre "
    "nombredetarea descripcion nome nomedatarefa descricao",
    "predecessors": "vorganger predecesseur antecedent anteriorite tachesanterieures predecesor "
    "predecesora predecesores antecesor antecesora antecesores previa precedente precedencia "
    "predecessora predecessores antecessor antecessora antecessores",
    "successors": "nachfolger successeur sucesor sucesora sucesores sucessor sucessora sucessores",
    "mode": "modus variante modo opcion alternativa opcao",
    "duration": "dauer normaldauer tage duree dureenormale jour duracion duracionnormal tiempo "
    "tiemponormal dia duracao duracaonormal",
    "cost": "kosten normalkosten cout coutnormal costo coste costonormal custo custonormal",
    "quality": "qualitat qualite calidad qualidade",
    "weight": "gewicht poids peso",
    "crash_duration": "mindestdauer dureeminimale dureeacceleree duracionminima tiempoacelerado "
    "duracionacelerada duracaominima duracaoacelerada",
    "crash_cost": "coutaccelere costoacelerado custoacelerado",
    "optimistic": "optimistisch optimiste optimista otimista",
    "likely": "wahrscheinlich probable masprobable provavel maisprovavel",
    "pessimistic": "pessimistisch pessimiste pesimista pessimista",
    "outline_level": "gliederungsebene niveauhierarchique niveldeesquema niveldaestruturadetopicos",
    "start": "anfang debut comienzo inicio",
    "finish": "ende fin termino",
    "due": "stichtag frist echeance datelimite fechalimite prazo datalimite",
    "constraint_type": "einschrankungsart typedecontrainte tipoderestriccion tipoderestricao",
    "constraint_date": "einschrankungstermin datedecontrainte fechaderestriccion datadarestricao",
    "task_mode": "vorgangsmodus modetache mododetarea mododatarefa",
}
UNITS = {
    "minute": "minuten minuto minutos",
    "hour": "std stunde stunden heure heures hora horas",
    "day": "t tag tage tagen j jr jrs jour jours dia dias día días",
    "week": "woche wochen sem sems sm semaine semaines semana semanas",
    "month": "monat monate mois mes meses mês",
}
MONTHS = (
    "januar jänner jän janvier janv enero ene janeiro",
    "februar février févr fév febrero fevereiro fev",
    "märz mär mrz mars marzo março",
    "avril avr abril abr",
    "mai mayo maio",
    "juni juin junio junho",
    "juli juillet juil julio julho",
    "août agosto ago",
    "septembre septiembre setembro set",
    "oktober okt octobre octubre outubro out",
    "novembre noviembre novembro",
    "dezember dez décembre déc diciembre dic dezembro",
)
# Also in other languages, since a total that passes for an activity doubles the cost.
TOTALS = (
    "summe gesamt gesamtkosten gesamtsumme insgesamt totaux somme suma soma totale totaal totalt "
    "razem celkem összesen toplam итого всего 合计 总计 小计 合計 總計 小計 합계"
)
NONE = "keine keiner ohne aucun aucune néant ninguna ninguno nenhuma nenhum"
