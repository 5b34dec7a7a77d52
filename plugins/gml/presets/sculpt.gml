% A block to shape by hand. In `cellwright live`, each click on it draws out the face under the
% pointer; on the command line, each --pick does.

/reach 1.1 def % how far a face is drawn out
/taper 0.2 def % the share of its radius that it loses on the way
/sharp 0 def   % 1 keeps the edges sharp

/clay (0.85,0.5,0.36) defmaterial
/clay setcurrentmaterial

/mode { sharp 0 eq { 0 } { 3 } ifelse } def

% face -> the face, drawn out
/draw { usereg !face
  :face facemidpoint :face vertexpos dist taper mul !inset
  :face [ :inset reach mode vector3 ] extrude
} def

[ (-1,-1,0) (1,-1,0) (1,1,0) (-1,1,0) ] mode poly2doubleface
[ 0 2 mode vector3 ] extrude draw draw pop

{ pop exch pop draw pop } pickmesh pop
(0,0,1) (1,-1.6,0.8) setview
