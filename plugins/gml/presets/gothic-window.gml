% A Gothic window: a pointed arch over two sub-arches and a rosette. With depth, each sub-arch is
% such a window again. The structure is all circles; a style says how their fields are filled.

/depth 1 def          % 0, 1 or 2
/style /rayonnant def % rayonnant, early or plain
/height 1.9 def       % of the jambs, for a window that is 2 wide
/glazed 1 def         % 0 pierces the wall
/segments 6 def       % control edges to an arc; fewer than 5 stay straight

/stone (0.84,0.78,0.66) defmaterial
/blue (0.1,0.24,0.62) 0.35 defmaterial
/ruby (0.68,0.1,0.14) 0.35 defmaterial
/amber (0.92,0.62,0.14) 0.35 defmaterial

% So few edges would give curves far from their circles, so every point is then a corner.
/coarse { segments 5 lt } def
/sharpness { coarse { 2 sub } if } def % mode -> mode
/sides { segments 4 mul coarse { 2 add } if } def % of a disc: a coarse one is flat above and below

% A moulding is a list of (inset,depth,mode), in bars. All end at the same inset, the reveal.
/reveal 1.25 def
/beaded [ (0.2,0,5) (0.2,-0.5,4) (0.8,-0.5,4) (0.8,0.3,5) (0.85,1,4) (1.25,1.1,5) (1.25,1.6,5) ] def
/chamfer [ (0.4,0,5) (1.25,1.1,5) (1.25,1.6,5) ] def

/Styles [
  /plain [ /moulding chamfer /lancet { pop pop /blue glaze } /rosette { pop pop pop /ruby glaze } ]
    dictfromarray
  /early [ /moulding beaded /lancet { pop pop /blue glaze } /rosette { pop 4 /ruby foils } ]
    dictfromarray
  /rayonnant [ /moulding beaded /lancet { cusps } /rosette { 0 gt { rose } { 6 /ruby foils } ifelse } ]
    dictfromarray
] dictfromarray def

% ---- Outlines: each takes an inset, then its own operands, and gives a polygon.

/up { 0 exch 0 vector3 } def
/right { 0 0 vector3 } def
% The register `least` keeps a lobe from falling flat on its chord.
/arc { usereg !turn 3 array 0 0 :turn vector3 segments :least max circleseg-poly } def
/meet { usereg !side !rb !b abs :b :rb abs (0,0,1) intersect_circles :side get } def
/disc { usereg !r !centre !t  :centre (0,0,1) :r :t sub sides circle } def
/within { coarse { 180 sides div cos mul } if } def % a disc's radius -> that of a circle inside it

% Bounded by [centre radius] in turn: inside a positive radius, outside a negative one.
/field { usereg !cusped !circles !t  2 !least
  :circles { aload :t sub 2 array } map !circles
  :circles -1 :circles length 1 sub slice :circles { !b !a
    :a aload :b aload  :a 1 get :b 1 get mul 0 lt :cusped xor  meet
  } twomap !corners
  [ 0 1 :circles length { !i
    :corners :i get  :circles :i get 0 get  :corners :i 1 add :circles length mod get
    :circles :i get 1 get arc aload
  } forx ]
} def

% An arch is a dictionary: c, midway between the springings; w, half the width; e, from c to the
% centres of the arcs; and h, the height of the jambs.
/arch { usereg !h !e !w !c  [ /c :c /w :w /e :e /h :h ] dictfromarray } def
/inset { usereg !t begin c w :t sub e h :t sub end arch } def
% arch -> the greatest gap between its arcs and their chords
/sag { begin w e add dup e exch div acos segments div 2 div cos 1 exch sub mul end } def
/sill { c h up sub w right sub dup  c h up sub w right add dup } def
/pointed { exch inset begin usereg
  c w e add dup mul e dup mul sub sqrt up add !apex
  [ sill  c w right add c e right sub :apex 1 arc aload
          :apex c e right add c w right sub 1 arc aload ]
end } def
/trefoil { usereg dup .w !full  exch dup !t inset begin
  { :full mul up exch :full mul right add c add } !at
  0.32 0 :at !r  -0.32 0 :at !l  :full 0.68 mul :t sub !side
  -0.25 1 :at !R  0.25 1 :at !L  w e add :R c e right sub dist sub !head
  :r :side :R :head 1 meet !p  :R :head :L :head 0 meet !apex  :L :head :l :side 1 meet !q
  [ sill  c w right add :r :p 1 arc aload  :p :R :apex 1 arc aload
          :apex :L :q 1 arc aload  :q :l c w right sub 1 arc aload ]
end } def

% A convex polygon, drawn in towards a point that is so far from its nearest side.
/shrunk { usereg !room !p exch :room div !share  { :p :share lerp } map } def

% ---- Room among coarse outlines, which are convex polygons. A side is a line (a,b,c), and
% a x + b y + c is the distance to its left.

/leftof { exch 1 putZ mul } def % point line -> distance
/following { 1 1 index length 1 add slice } def
/lines { { 1 putZ } map dup following
  { cross dup 0 putZ abs dup 1e-9 gt { div } { pop pop } ifelse } twomap
} def

% point lines -> how far the point is inside them all, and the line that sets this
/nearest { usereg exch !p  1e9 0 3 -1 roll
  { :p 1 index leftof exch 1 index 4 index lt { 4 2 roll } if pop pop } forall
} def

% point container obstacles -> the distance to the nearest of them
/room { usereg 3 -1 roll !p exch :p exch nearest pop exch { :p exch nearest pop neg min } forall } def

% point directions container obstacles -> the point nearby that has most room, and that room
/roomiest { usereg !obstacles !container !directions
  dup !best :container :obstacles room !most  w 16 div !step
  16 { :best !from
    :directions { :step mul :from add dup :container :obstacles room
      dup :most gt { !most !best } { pop pop } ifelse
    } forall
    :step 0.75 mul !step
  } repeat :best :most
} def

% polygon line -> the part to its right
/clip { usereg !line dup following { !b !a  :a :line leftof !from  :b :line leftof !to
  :from 0 lt { :a } if
  :from 0 lt :to 0 lt xor { :a :b :from :from :to sub div lerp } if
} twomap } def

% ---- Masonry.

% face [operands /outline] bar -> floor: sinks a moulded field into a face, one level of detail down.
/carve { usereg !bar dup -1 get cvx exch pop-back exch append cvx !outline !face
  :face vertexpos getZ !z
  { dup getY :bar mul :z exch sub !y  getX :bar mul :outline { :y putZ } map } !contour
  :level setdetail
  moulding 0 get :contour 5 sharpness poly2doubleface  dup edgemate :face killFmakeRH
  moulding pop-front { dup :contour exch getZ sharpness extrudepolygon } forall
} def

/glaze { glazed { setfacematerial } { pop usereg !floor
  :floor :floor ring2poly { -0.5 putZ } map 5 sharpness extrudepolygon back killFmakeRH
} ifelse } def

% face centre radius count glass
/foils { usereg !glass !n !r !centre  :level 1 add !level
  :r 0.075 mul !bar  180 :n div sin 1.03 mul !ratio
  :r :bar reveal 0.3 add mul sub 1 :ratio add div !d
  [ [ 0 1 :n { 360 mul :n div !angle
      [ :d up (0,0,1) :angle rot_vec :centre add  :d :ratio mul :bar reveal mul add ]
    } forx ] 1 /field ] :bar carve :glass glaze
} def

% face centre radius: six roundels about a seventh.
/rose { usereg 3 div !r !centre !face  :level 1 add !level  :r 0.12 mul !bar
  { !glass !n !at
    :face [ :at :r 0.98 mul /disc ] :bar carve :at :r 0.98 mul :bar reveal mul sub within :n :glass foils
  } !roundel
  :centre 6 /amber :roundel
  0 60 300 { :r 1.98 mul up (0,0,1) 3 -1 roll rot_vec :centre add 4 /ruby :roundel } for
} def

% face arch bar: a trefoiled head within a lancet.
/cusps { usereg pop !a  :level 1 add !level
  [ :a :a .w 0.03 mul coarse segments 1 gt and { :a sag add } if inset /trefoil ] :a .w 0.07 mul carve /blue glaze
} def

% These work in an arch's dictionary. The rosette touches the arch from within, and both sub-arches
% from without, and fillets take what is left.

/subarch { w mul 2 div right c add w 2 div e 2 div h arch } def % -1 or 1 -> arch

% -> the rosette's centre and radius, and the outlines of the fillets below, left and right
/round-layout { usereg  w e add !R
  :R :R mul e e mul sub 3 :R mul div !r
  c e right sub :R :r sub c e right add :R :r sub 0 meet !eye
  [ :eye :r neg ] !ring  :R -2 div !outside
  :eye :r [
    [ :ring [ c :R 2 div right sub :outside ] [ c :R 2 div right add :outside ] ]
    [ -1 1 ] { !s
      [ [ c e :s mul right sub :R ] :ring [ c w e sub :s mul 2 div right add :outside ] ]
      :s 0 lt { reverse } if
    } forall
  ] { [ exch 0 /field ] } map
} def

% The same among polygons, with a fillet above too. One without room for its moulding is empty.
/coarse-layout { usereg  0 currentdict pointed dup !outline lines !main
  [ -1 1 ] { subarch 0 exch pointed lines } map !obstacles
  [ 1 up -1 up ] !axis  (0,0,0) (0,0,1) 12 circle !compass
  c w up add :axis :main :obstacles roomiest !r !eye
  :obstacles 0 :eye :r disc lines append !obstacles
  :eye :r [ (0,-1,0) (-1,-0.2,0) (1,-0.2,0) (0,1,0) ] { !way
    :way :r 1.2 mul mul :eye add  :axis :compass :way getX 0 ne ifpop
    :main :obstacles roomiest !room !p
    [ :room w 0.05 mul gt {
      :outline :obstacles { :p exch nearest exch pop clip } forall :p :room /shrunk
    } if ]
  } map
} def

% face arch depth
/tracery { usereg !depth dup .w 0.012 mul inset begin !face  :level 1 add !level
  w 0.045 mul !bar
  coarse { coarse-layout } { round-layout } ifelse !fillets !r !eye
  :face [ :eye :r /disc ] :bar carve  :eye :r :bar reveal mul sub within :depth rosette

  { dup length { :face exch :bar 0.7 mul carve /amber glaze } { pop } ifelse } !fillet
  :fillets 0 get :fillet  :fillets 3 pop-front { :fillet } forall
  [ -1 1 ] { !s
    :fillets :s 3 add 2 idiv get :fillet
    :s subarch !sub
    :face [ :sub /pointed ] :bar carve  :sub :bar reveal mul inset
    :depth 0 gt { :depth 1 sub tracery } { :bar lancet } ifelse
  } forall
end } def

% ---- The wall.

depth 0 lt depth 4 gt or { "depth goes from 0 to 4" error } if
segments 1 lt { "an arc needs 1 segment or more" error } if
height 0.2 lt { "the height must be 0.2 or more" error } if
Styles style get begin
0 !level  1 !least
/stone setcurrentmaterial
[ -1.5 0 -0.5 vector3  1.5 0 -0.5 vector3  1.5 height 1.75 add -0.5 vector3
  0 height 3 add -0.5 vector3  -1.5 height 1.75 add -0.5 vector3 ] poly2doubleface
/back 1 index edgemate def
(0,0,0.5) extrude
height 0.45 add up 1 1 height arch !main
[ :main -0.12 reveal mul inset /pointed ] 0.12 carve :main depth tracery
end
(0,1,0) (0.3,0.12,1) setview
