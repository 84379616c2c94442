BEGIN TRANSACTION;
CREATE TABLE analyses (key TEXT PRIMARY KEY, data TEXT NOT NULL);
INSERT INTO "analyses" VALUES('80e274ed51a4c1ccade833534f6083a76ca262ba857ba89961d02887b3c54002 3 None None','{"program":{"version":1,"meter":"4/4","key":"C major","sections":[{"type":"verse","bars":2,"motif":"B"},{"type":"chorus","bars":1,"motif":"C"}],"bars":[{"beats":4,"tempo":120.0,"harmony":"Am","groove":"backbeat","energy":6,"density":5,"variation":0,"transpose":0},{"beats":4,"tempo":120.0,"harmony":"F","groove":"backbeat","energy":6,"density":5,"variation":0,"transpose":0},{"beats":4,"tempo":120.0,"harmony":"F","groove":"backbeat","energy":8,"density":5,"variation":0,"transpose":0}],"style":null,"seed":0,"lead_in_s":0.5,"tail_s":0.5},"beat_times":[0.5,1.0,1.5,2.0,2.5,3.0,3.5,4.0,4.5,5.0,5.5,6.0],"confidence":{"grid":1.0,"boundaries":[1.0,1.0],"types":[1.0,1.0],"chords":[1.0,1.0,1.0]}}');
CREATE TABLE jobs (id TEXT PRIMARY KEY, data TEXT NOT NULL);
CREATE TABLE renders (
        song TEXT NOT NULL REFERENCES songs ON DELETE CASCADE,
        revision INTEGER NOT NULL,
        engine TEXT NOT NULL,
        data TEXT NOT NULL,
        PRIMARY KEY (song, engine, revision)
    );
INSERT INTO "renders" VALUES('kept',2,'recording','{"layout":{"rate":22050,"channels":2,"bar_lines":[11025,55125,99225,143325,187425],"length":198450},"pieces":[["source",0,143325],["6280e46113fc5f05",0,21073],["source",120298,34052]],"nudges":{"3":0},"margin_shifts":[0,0],"calibration":{},"changed":[[143325,187425]],"notes":[],"unrealized":[],"joins":[{"time_s":7.332018140589569,"leaves_source_s":7.332018140589569,"rejoins_source_s":5.332018140589569,"score":0.65}]}');
CREATE TABLE revisions (
        song TEXT NOT NULL REFERENCES songs ON DELETE CASCADE,
        number INTEGER NOT NULL,
        parent INTEGER,
        created TEXT NOT NULL,
        diff TEXT NOT NULL,
        duration_s REAL NOT NULL,
        data TEXT NOT NULL,
        PRIMARY KEY (song, number)
    );
INSERT INTO "revisions" VALUES('kept',1,NULL,'2026-12-21T09:37:58.054172+00:00','Opened kept.wav',7.0,'{"number":1,"parent":null,"program":{"version":1,"meter":"4/4","key":"C major","sections":[{"type":"verse","bars":2,"motif":"B"},{"type":"chorus","bars":1,"motif":"C"}],"bars":[{"beats":4,"tempo":120.0,"harmony":"Am","groove":"backbeat","energy":6,"density":5,"variation":0,"transpose":0},{"beats":4,"tempo":120.0,"harmony":"F","groove":"backbeat","energy":6,"density":5,"variation":0,"transpose":0},{"beats":4,"tempo":120.0,"harmony":"F","groove":"backbeat","energy":8,"density":5,"variation":0,"transpose":0}],"style":null,"seed":0,"lead_in_s":0.5,"tail_s":0.5},"operations":[],"diff":"Opened kept.wav","trace":{"bar_map":[1,2,3],"footprint":[],"remade":[],"placed":[],"relabelled":{}},"lineage":{"bar_map":[1,2,3],"footprint":[],"remade":[],"placed":[],"relabelled":{}}}');
INSERT INTO "revisions" VALUES('kept',2,1,'2026-12-21T09:37:58.062420+00:00','+ chorus 2 [C], bar 4 (0:06-0:08): from chorus
length 0:07.0 (3 bars) → 0:09.0 (4 bars)',9.0,'{"number":2,"parent":1,"program":{"version":1,"meter":"4/4","key":"C major","sections":[{"type":"verse","bars":2,"motif":"B"},{"type":"chorus","bars":1,"motif":"C"},{"type":"chorus","bars":1,"motif":"C"}],"bars":[{"beats":4,"tempo":120.0,"harmony":"Am","groove":"backbeat","energy":6,"density":5,"variation":0,"transpose":0},{"beats":4,"tempo":120.0,"harmony":"F","groove":"backbeat","energy":6,"density":5,"variation":0,"transpose":0},{"beats":4,"tempo":120.0,"harmony":"F","groove":"backbeat","energy":8,"density":5,"variation":0,"transpose":0},{"beats":4,"tempo":120.0,"harmony":"F","groove":"backbeat","energy":8,"density":5,"variation":0,"transpose":0}],"style":null,"seed":0,"lead_in_s":0.5,"tail_s":0.5},"operations":[{"op":"insert_section","before":3,"type":null,"bars":null,"motif":null,"copy_of":2}],"diff":"+ chorus 2 [C], bar 4 (0:06-0:08): from chorus\nlength 0:07.0 (3 bars) → 0:09.0 (4 bars)","trace":{"bar_map":[1,2,3,3],"footprint":[4],"remade":[],"placed":[4],"relabelled":{}},"lineage":{"bar_map":[1,2,3,3],"footprint":[4],"remade":[],"placed":[4],"relabelled":{}}}');
INSERT INTO "revisions" VALUES('kept',3,2,'2026-12-21T09:37:59.080719+00:00','~ verse, bars 1-2: harmony Am F → Bm G
~ chorus 1, bar 3: harmony F → G
~ chorus 2, bar 4: harmony F → G
~ verse, bars 1-2: transpose 0 → 2
~ chorus 1, bar 3: transpose 0 → 2
~ chorus 2, bar 4: transpose 0 → 2
~ key C major → D major',9.0,'{"number":3,"parent":2,"program":{"version":1,"meter":"4/4","key":"D major","sections":[{"type":"verse","bars":2,"motif":"B"},{"type":"chorus","bars":1,"motif":"C"},{"type":"chorus","bars":1,"motif":"C"}],"bars":[{"beats":4,"tempo":120.0,"harmony":"Bm","groove":"backbeat","energy":6,"density":5,"variation":0,"transpose":2},{"beats":4,"tempo":120.0,"harmony":"G","groove":"backbeat","energy":6,"density":5,"variation":0,"transpose":2},{"beats":4,"tempo":120.0,"harmony":"G","groove":"backbeat","energy":8,"density":5,"variation":0,"transpose":2},{"beats":4,"tempo":120.0,"harmony":"G","groove":"backbeat","energy":8,"density":5,"variation":0,"transpose":2}],"style":null,"seed":0,"lead_in_s":0.5,"tail_s":0.5},"operations":[{"op":"set_attribute","first_bar":1,"last_bar":4,"field":"transpose","value":2}],"diff":"~ verse, bars 1-2: harmony Am F → Bm G\n~ chorus 1, bar 3: harmony F → G\n~ chorus 2, bar 4: harmony F → G\n~ verse, bars 1-2: transpose 0 → 2\n~ chorus 1, bar 3: transpose 0 → 2\n~ chorus 2, bar 4: transpose 0 → 2\n~ key C major → D major","trace":{"bar_map":[1,2,3,4],"footprint":[1,2,3,4],"remade":[1,2,3,4],"placed":[],"relabelled":{}},"lineage":{"bar_map":[1,2,3,3],"footprint":[1,2,3,4],"remade":[1,2,3,4],"placed":[4],"relabelled":{}}}');
CREATE TABLE songs (
        id TEXT PRIMARY KEY,
        revision INTEGER NOT NULL,
        changed TEXT NOT NULL,
        data TEXT NOT NULL
    );
INSERT INTO "songs" VALUES('kept',2,'2026-12-21T09:37:59.091804+00:00','{"id":"kept","name":"kept","rate":22050,"channels":2,"depth":"PCM_16","tags":{},"recording":{"digest":"80e274ed51a4c1ccade833534f6083a76ca262ba857ba89961d02887b3c54002","size":617444,"path":"music/kept.wav"},"video":null,"analysis":"80e274ed51a4c1ccade833534f6083a76ca262ba857ba89961d02887b3c54002 3 None None"}');
CREATE TABLE sources (
        song TEXT NOT NULL REFERENCES songs ON DELETE CASCADE,
        digest TEXT NOT NULL,
        size INTEGER NOT NULL,
        path TEXT NOT NULL
    );
INSERT INTO "sources" VALUES('kept','80e274ed51a4c1ccade833534f6083a76ca262ba857ba89961d02887b3c54002',617444,'music/kept.wav');
CREATE INDEX children ON revisions (song, parent);
CREATE INDEX sources_by_size ON sources (size);
CREATE INDEX sources_by_path ON sources (path);
COMMIT;
PRAGMA user_version = 1;
