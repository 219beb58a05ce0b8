# The defaults, over which every other profile is laid.
format_version: 1
name: default

capture_rate_hz: null   # a trial at another rate gives a warning
vertical_axis: auto     # or +x, -x, +y, -y, +z, -z

# Your own labels, tried before the aliases: {left_heel: LFT1, right_heel: [RFT1, R_FT1]}
# Roles: left_ or right_ with heel, toe, hallux, first_metatarsal, fifth_metatarsal, ankle, asis, psis;
# and sacrum, pelvis. The toe is the head of the second metatarsal.
markers: {}

max_gap_s: 0.12    # shorter marker gaps are bridged; longer ones split the foot's track
max_pause_s: 3.0   # standing for longer always ends a walking bout
floor: auto        # level: a slope is only a tilted calibration. sloping: the lab has a ramp. auto warns of a gentle slope

plates:
  use: true
  threshold: auto           # newtons, body_weight or peak: which of the next three applies.
                            # auto is newtons, but lower for a child under 20 kg
  threshold_n: 20.0
  body_weight_share: 0.03
  peak_share: 0.02
  force: vertical           # or resultant, as Nexus has it
  shift_ms: 0.0             # added to the forces' times: -45 mends forces that are 45 ms late
  write_enf: false          # write each plate's foot into the trial's .enf file, where it is Auto or absent
  force_file: null          # each TRC file's forces, such as '../forces/{name}_grf.mot'; looked for beside it when null

treadmill:
  belt_speed_m_s: null      # estimated when null; a number, {left: 1.0, right: 0.5}, or 0 for the floor

method: auto                # see `gaitmark methods`
foot_off_method: null       # another method for foot off alone
model: null                 # a file from `gaitmark train`, relative to this profile
methods: {}                 # each method's settings: {bonci: {cutoff_hz: 8}}
offsets_ms: {}              # added to a method's events: {model: {foot_off: {all: -4, forefoot: 2}}}
patient_correction: true    # correct marker events by the same session's clean plate hits
min_confidence: 0.6         # an event below this is flagged

event_labels:               # your own labels for events on the time bar
  initial_contact: []
  foot_off: []
  other: []                 # not gait events, but to be kept when the Nexus button redetects

nexus:
  report: false             # the button also writes the report beside the trial
  whole_frames: false       # the button puts events on whole frames, for tools that ignore the part of a frame

angles:                     # only for a model whose names or signs gaitmark does not know
  labels: {}                # such as {left_knee: L_Knee}
  signs: {}                 # 1 or -1, to give Plug-in Gait's sign, such as {knee_flexion: -1, left_hip_adduction: -1}

emg:
  use: true
  channels: {}              # such as {EMG1: left soleus, EMG16: none}
  side: null                # left or right, for all channels whose labels name no side
  delay_ms: 0               # by how much a wireless system's samples lag behind the markers

norms: null                 # a file from `gaitmark norms`, relative to this profile, or `children`

# Labels of the common marker sets, best first. Case, separators and subject prefixes do not matter,
# and the side (L, R, Left, Right, Lt, Rt, or its French, German, Spanish or Italian mark) may stand before or after.
aliases:
  heel: [CALCSTUDY, HEE, HEEL, FCC, CAL, CALC, CA, CALCANEUS, HEL, HEELBACK, PCAL, POSTHEEL, PCA, TALON, HEELBOTTOM,
    HEELB, HEELFOOT, TLN, FERSE, TALÓN, TALLONE, CALCAGNO, CALCANEO, CALCÁNEO]
  toe: [TOESTUDY, SMH, FM2, MT2, SM, MTH2, 2MT, 2MTH, D2M, D2MT, DMT2, MET2, META2, MTP2, MH2, 2MH, FOREFOOT2,
    IIMH]
  # The metatarsal head in some sets and the hallux in others: the foot's shape decides.
  toe_or_hallux: [TOE, TOES, TO, FOREFOOT, ORTEIL, ORTEILS, AVANTPIED, ZEH, ZEHE, ZEHEN, VORFUSS, PUNTA, ANTEPIE,
    AVAMPIEDE, IIT]
  hallux: [HLX, HAL, HALLUX, HALL, HAX, PM, PM6, DP1, BIGTOE, TOETIP, GROSORTEIL, GROSSZEHE, DEDOGORDO, ALLUCE]
  first_metatarsal: [FMH, FM1, MT1, FM, D1M, D1MT, DMT1, MTH1, 1MT, 1MTH, MET1, META1, MTP1, MH1, 1MH, M1D,
    TO1, 1ST, FOOTMED, TOEMED, MEDTOE, TOEIN, FOREFOOTIN, FIRSTMETATARSAL, IMH]
  fifth_metatarsal: [5METASTUDY, VMH, FM5, MT5, VM, D5M, D5MT, DMT5, MTH5, 5MT, 5MTH, MET5, META5, MTP5, MH5, 5MH, M5D,
    TO5, 5TH, MET, FOOTLAT, TOELAT, LATTOE, TOEOUT, FOREFOOTOUT, PMT5, P5M, P5MT, FMT, VMB, FIFTHMETATARSAL, SMALLTOE]
  ankle: [ANKLESTUDY, ANK, ANKLE, FAL, LM, LMA, LML, LMAL, MALL, LA, LATMAL, LATMALL, ANKLELAT, LATANKLE, ANKLEOUT, ANL,
    LATMALLEOLUS, CHEVILLE, MALLEOLE, MALLÉOLE, KNÖCHEL, KNOECHEL, TOBILLO, MALEOLO, MALÉOLO, CAVIGLIA, MALLEOLO]
  asis: [ASI, ASIS, IAS, FWT, WAISTFRONT, ASISSTUDY, EIAS, SIAS]
  psis: [PSI, PSIS, IPS, BWT, WAISTBACK, PSISSTUDY, EIPS, SIPS]
  sacrum: [SACR, SACRUM, VSAC, VSACRAL, SACRAL, SAC, MIDPSIS, PSACRUM, SACRO, KREUZBEIN]
  pelvis: [PELVIS, PELO, MIDHIP, CHIP, HIP]

# Words in a trial's .enf description and notes, its file name or its folder's name. Case, accents and separators
# do not matter. For each topic, the notes go before the file name, and the file name before the folder.
study:
  conditions:
    feet:
      barefoot: [barefoot, bare foot, bare feet, barefeet, unshod, BF, barfuss, barfuß, pieds nus, pied nu, descalzo,
        descalza, descalço, scalzo, scalza, piedi nudi, blootsvoets, blote voeten, barfota, paljain jaloin]
      socks: [socks, socken, chaussettes, calcetines, calze, sokken]
      shoes: [shoes, shoe, shod, trainers, sneakers, boots, schuhe, schuhen, schuh, chaussures, chaussure, chaussé,
        zapatos, zapatillas, calzado, sapatos, scarpe, schoenen, skor, kengät]
      insoles: [insoles, insole, einlagen, semelles, plantillas, plantari, steunzolen, inlegzolen]
      AFO: [AFO, AFOs, DAFO, DAFOs, GRAFO, SAFO, HAFO, EVO]
      KAFO: [KAFO, KAFOs]
      SMO: [SMO, SMOs]
      orthosis: [orthosis, orthoses, orthotic, orthotics, splint, splints, brace, braces, orthese, orthesen, orthèses,
        schiene, schienen, attelle, attelles, órtesis, ortesi, férula, férulas, tutore, tutori, spalk, spalken]
    aid:
      walker: [walker, walking frame, rollator, gehwagen, gehgestell, déambulateur, andador, deambulatore, looprek]
      crutches: [crutches, crutch, krücken, kruecken, gehstützen, béquilles, béquille, muletas, stampelle, krukken]
      cane: [cane, canes, stick, sticks, gehstock, canne, cannes, bastón, bastone, wandelstok]
      hand held: [hand held, handheld, handhold, an der hand]
    pace:
      slow: [slow, langsam, lent, lente, lento, lenta, langzaam]
      fast: [fast, schnell, rapide, rápido, rápida, veloce, snel]
    task:
      dual task: [dual task, dualtask, doppelaufgabe, double tâche, doble tarea, doppio compito, dubbeltaak]
      on toes: [on toes, tiptoe, tiptoes, zehengang]
      on heels: [on heels, fersengang]
  condition_columns: []  # further Eclipse columns or C3D parameters that name a condition
  leave_out: [do not use, don't use, dont use, donotuse, not to be used, unusable, exclude, excluded, discard,
    bad trial, nicht verwenden, nicht benutzen, unbrauchbar, ne pas utiliser, inutilisable, no usar, no utilizar,
    non usare, non utilizzare, não usar, niet gebruiken]
  negations: ["no", not, without, w/o, wo, ohne, kein, keine, sans, pas de, sin, senza, sem, zonder, geen]
