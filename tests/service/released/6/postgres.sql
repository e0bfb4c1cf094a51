--
-- PostgreSQL database dump
--


-- Dumped from database version 15.18 (Debian 15.18-0+deb12u1)
-- Dumped by pg_dump version 15.18 (Debian 15.18-0+deb12u1)

SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;

SET default_tablespace = '';

SET default_table_access_method = heap;

--
-- Name: _sqlx_migrations; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public._sqlx_migrations (
    version bigint NOT NULL,
    description text NOT NULL,
    installed_on timestamp with time zone DEFAULT now() NOT NULL,
    success boolean NOT NULL,
    checksum bytea NOT NULL,
    execution_time bigint NOT NULL
);


--
-- Name: accepted_findings; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.accepted_findings (
    dataset text NOT NULL,
    id text NOT NULL,
    acceptance text NOT NULL
);


--
-- Name: api_keys; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.api_keys (
    name text NOT NULL,
    hash text NOT NULL,
    scope text NOT NULL,
    agency text,
    created_at text NOT NULL,
    revoked_at text,
    CONSTRAINT api_keys_scope_check CHECK ((scope = ANY (ARRAY['validate'::text, 'read'::text, 'write'::text])))
);


--
-- Name: datasets; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.datasets (
    id bigint NOT NULL,
    name text NOT NULL,
    version bigint NOT NULL
);


--
-- Name: datasets_id_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.datasets ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.datasets_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: draft_parts; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.draft_parts (
    draft_id text NOT NULL,
    part bigint NOT NULL,
    bytes bytea NOT NULL
);


--
-- Name: drafts; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.drafts (
    id text NOT NULL,
    dataset text NOT NULL,
    agency text NOT NULL,
    file_name text NOT NULL,
    made_at text NOT NULL,
    expires_at text NOT NULL,
    reading text NOT NULL,
    attempt bigint NOT NULL,
    progress text NOT NULL,
    touched_at text NOT NULL,
    review text,
    published bigint
);


--
-- Name: mappings; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.mappings (
    dataset text NOT NULL,
    made_at text NOT NULL,
    mappings text NOT NULL
);


--
-- Name: past_records; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.past_records (
    dataset_id bigint NOT NULL,
    added_in bigint NOT NULL,
    removed_in bigint NOT NULL,
    digest bigint NOT NULL,
    edited boolean NOT NULL,
    nguid text NOT NULL COLLATE pg_catalog."C",
    layer text NOT NULL,
    body text NOT NULL,
    attributes text NOT NULL
);


--
-- Name: planned_changes; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.planned_changes (
    id bigint NOT NULL,
    effective text NOT NULL,
    location text NOT NULL
);


--
-- Name: records; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.records (
    dataset_id bigint NOT NULL,
    added_in bigint NOT NULL,
    digest bigint NOT NULL,
    edited boolean NOT NULL,
    nguid text NOT NULL COLLATE pg_catalog."C",
    layer text NOT NULL,
    body text NOT NULL,
    attributes text NOT NULL
);


--
-- Name: reports; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.reports (
    id text NOT NULL,
    reporting_agency text NOT NULL,
    report_id text NOT NULL,
    filed_by text NOT NULL,
    agency text NOT NULL,
    received_at text NOT NULL,
    body text NOT NULL,
    contents text NOT NULL,
    resolution text,
    resolved_at text,
    callback text,
    callback_attempts bigint DEFAULT 0 NOT NULL,
    callback_due text
);


--
-- Name: revision; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.revision (
    number bigint NOT NULL
);


--
-- Name: versions; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.versions (
    dataset_id bigint NOT NULL,
    version bigint NOT NULL,
    revision bigint NOT NULL,
    kind text NOT NULL,
    source text NOT NULL,
    made_at text NOT NULL,
    restores bigint,
    added bigint NOT NULL,
    changed bigint NOT NULL,
    removed bigint NOT NULL,
    address_points bigint NOT NULL,
    road_segments bigint NOT NULL,
    service_boundaries bigint NOT NULL,
    author text,
    CONSTRAINT versions_kind_check CHECK ((kind = ANY (ARRAY['import'::text, 'edit'::text, 'rollback'::text])))
);


--
-- Name: watched_changes; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.watched_changes (
    list_id bigint NOT NULL,
    id bigint NOT NULL,
    noticed_at text NOT NULL,
    notice text NOT NULL
);


--
-- Name: watched_rows; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.watched_rows (
    list_id bigint NOT NULL,
    place bigint NOT NULL,
    cells text NOT NULL,
    request text NOT NULL,
    status text NOT NULL,
    latitude bigint,
    longitude bigint,
    due_at text COLLATE pg_catalog."C"
);


--
-- Name: watched_terms; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.watched_terms (
    list_id bigint NOT NULL,
    word text NOT NULL COLLATE pg_catalog."C",
    number bigint NOT NULL,
    place bigint NOT NULL
);


--
-- Name: watchlists; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.watchlists (
    id bigint NOT NULL,
    owner text,
    name text NOT NULL,
    made_at text NOT NULL,
    touched_at text NOT NULL,
    header text NOT NULL,
    row_count bigint DEFAULT 0 NOT NULL,
    valid bigint DEFAULT 0 NOT NULL,
    unreadable bigint DEFAULT 0 NOT NULL,
    revision bigint DEFAULT 0 NOT NULL,
    revised_at text,
    last_change bigint DEFAULT 0 NOT NULL
);


--
-- Name: watchlists_id_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.watchlists ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.watchlists_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Data for Name: _sqlx_migrations; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public._sqlx_migrations (version, description, installed_on, success, checksum, execution_time) FROM stdin;
1	0001_initial.sql	2026-12-25 15:57:26.238499+00	t	\\xe93d81f16832724ef110275c3453939f639bdfdcac4788d8a04cce727041e531bad7fc8af9d2aef3e04cc8f303e93b65	11303539
2	0002_mappings.sql	2026-12-25 15:57:26.238499+00	t	\\x03376e274fe4391c5ea9fa5546f93383faaea2c77773f099669051f0bcd3edb0a07f52888c859ea852004d968e4340f7	2009587
3	0003_drafts.sql	2026-12-25 15:57:26.238499+00	t	\\x1e9c6c9561b0572929ce54cfc971c6a491e1b7d5569d92894e074a92fcab7e3702d8d0df70bd05cad39e7e1e7da97d27	3621761
4	0004_watchlists.sql	2026-12-25 15:57:26.238499+00	t	\\xfb10e240b488063d6139bab4a509dbf860ab89109684264dec5bc8d7865007c9148ec70de2ac51c9acad76c4ebeb0915	6107740
5	0005_reports.sql	2026-12-25 15:57:26.238499+00	t	\\x7ea07fa38c9d12d12b3f997cc60105e6f686172558c8506ea312c666896b423c08a76dded3a81e3c16171a29b42b0fd0	3059133
6	0006_authors.sql	2026-12-25 15:57:26.238499+00	t	\\xd06ea2d365344510dbd66447e5f046cab7f969cbe2e14123327850d485c27245d13fb82ad57d2963c382facc09482c30	1158478
\.


--
-- Data for Name: accepted_findings; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.accepted_findings (dataset, id, acceptance) FROM stdin;
alder	e4f52b437a6789dc	{"id":"e4f52b437a6789dc","records":1,"message":"DateUpdate is empty.","reason":"Checked on site","made":"2026-12-25T15:57:29.812Z"}
\.


--
-- Data for Name: api_keys; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.api_keys (name, hash, scope, agency, created_at, revoked_at) FROM stdin;
clerk	087e3ca97e8ff2cc75f195b7e01aaabacb9e9ad8e2577533feab5b113ea1dfa4	write	alder.example	2026-12-25T15:57:27.195349Z	\N
former	a4a2b8fae5c704bf29c533afd9ef1eaadaf6db69a6a51709618da29e18383e78	read	\N	2026-12-25T15:57:27.239530Z	2026-12-25T15:57:27.306693Z
carrier	d51bc6a62421f8844e1beca06edfed09b0a03e598866712f46b138bd5cd7dc0d	validate	\N	2026-12-25T15:57:27.471368Z	\N
technician	f8648b58472d2226746d9d57ec27e4dadd5b1f147138663ef3d9bfba56718242	write	ashby.example	2026-12-25T15:57:27.511464Z	\N
\.


--
-- Data for Name: datasets; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.datasets (id, name, version) FROM stdin;
2	psap	1
1	alder	6
6	ashby	2
\.


--
-- Data for Name: draft_parts; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.draft_parts (draft_id, part, bytes) FROM stdin;
46f9e8000b694076eff31672	0	\\x486f7573652c5374726565742c546f776e2c53746174652c5a69702c4c6f6e2c4c61740a31302c456c6d2053742c41736862792c56542c30353939392c2d37322e3631302c34342e330a31342c456c6d2053742c41736862792c56542c30353939392c2d37322e3631342c34342e330a31362c456c6d2053742c41736862792c56542c30353939392c2d37322e3631362c34342e330a31382c456c6d2053742c41736862792c56542c30353939392c2d37322e3631382c34342e330a32302c456c6d2053742c41736862792c56542c30353939392c2d37322e3632302c34342e330a32322c456c6d2053742c41736862792c56542c30353939392c2d37322e3632322c34342e330a32342c456c6d2053742c41736862792c56542c30353939392c2d37322e3632342c34342e330a
\.


--
-- Data for Name: drafts; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.drafts (id, dataset, agency, file_name, made_at, expires_at, reading, attempt, progress, touched_at, review, published) FROM stdin;
a5e5e13f980cd568963fc33a	ashby	ashby.example	ashby.csv	2026-12-25T15:57:29.175593Z	2126-12-01T15:57:29.175593Z	{"schema":null,"crs":null,"set":{},"mappings":[],"overwriteEdits":false}	1	{"step":"done","percent":100,"baseVersion":1}	2026-12-25T15:57:29.472497Z	{"error":null,"read":{"layers":[{"source":"ashby.csv","content":"address points","schema":"the dataset's mapping","read":6,"rejected":0,"samples":[]}],"mappings":[{"toml":"# crs = \\"EPSG:26915\\"  # needed if the coordinates are not degrees\\n\\n[set]  # values that the file lacks\\nA2 = \\"Birch County\\"\\nDiscrpAgID = \\"ashby.example\\"\\n\\n[points]  # column = \\"field\\"; a column with \\"\\" is kept as an attribute\\nHouse = \\"full_number\\"\\nStreet = \\"full_street\\"\\nTown = \\"A3\\"\\nState = \\"A1\\"\\nZip = \\"PC\\"\\nLon = \\"Longitude\\"\\nLat = \\"Latitude\\"\\n","columns":[{"table":"points","name":"House","field":"full_number","examples":[]},{"table":"points","name":"Lat","field":"Latitude","examples":[]},{"table":"points","name":"Lon","field":"Longitude","examples":[]},{"table":"points","name":"State","field":"A1","examples":[]},{"table":"points","name":"Street","field":"full_street","examples":[]},{"table":"points","name":"Town","field":"A3","examples":[]},{"table":"points","name":"Zip","field":"PC","examples":[]}]}],"notes":["Abbreviations spelled out: 6","NGUIDs made: 6"],"rejections":[]},"baseVersion":1,"objections":[],"changes":{"added":0,"changed":0,"removed":1,"attributesOnly":0,"conflictingEdits":[],"records":[{"change":"removed","nguid":"urn:emergency:uid:gis:SSAP:20ee932a57a818f05857fa40:ashby.example","layer":"addressPoint","label":"12 Elm Street, Ashby, VT 05999","was":null,"location":{"latitude":44.3,"longitude":-72.612}}]},"findings":{"critical":0,"newCritical":0,"newWarnings":1,"listed":[{"isNew":true,"accepted":null,"id":"a0b4afb239d6b64c","records":6,"severity":"warning","kind":"missingValue","nguid":"","location":null,"message":"DateUpdate is empty in all 6 addressPoint records.","advice":"Fill in the field. NENA's data model requires it.","related":[]}]},"impact":{"invalid":1,"rerouted":0,"invalidRanges":0,"reroutedRanges":0,"watched":{"addresses":1,"rows":1,"lists":1},"addresses":[{"effect":"invalid","effective":null,"nguid":"urn:emergency:uid:gis:SSAP:20ee932a57a818f05857fa40:ashby.example","layer":"addressPoint","fullAddress":"12 Elm Street, Ashby, VT 05999","location":{"latitude":44.3,"longitude":-72.612},"numbers":null,"psap":{"uri":"sip:psap@alder.example","displayName":null},"newPsap":null,"replacement":null,"watchedRows":1}]}}	2
46f9e8000b694076eff31672	ashby	ashby.example	ashby.csv	2026-12-25T15:57:30.455313Z	2126-12-01T15:57:30.455313Z	{"schema":null,"crs":null,"set":{},"mappings":[],"overwriteEdits":false}	1	{"step":"done","percent":100,"baseVersion":2}	2026-12-25T15:57:30.636761Z	{"error":null,"read":{"layers":[{"source":"ashby.csv","content":"address points","schema":"the dataset's mapping","read":7,"rejected":0,"samples":[]}],"mappings":[{"toml":"# crs = \\"EPSG:26915\\"  # needed if the coordinates are not degrees\\n\\n[set]  # values that the file lacks\\nA2 = \\"Birch County\\"\\nDiscrpAgID = \\"ashby.example\\"\\n\\n[points]  # column = \\"field\\"; a column with \\"\\" is kept as an attribute\\nHouse = \\"full_number\\"\\nStreet = \\"full_street\\"\\nTown = \\"A3\\"\\nState = \\"A1\\"\\nZip = \\"PC\\"\\nLon = \\"Longitude\\"\\nLat = \\"Latitude\\"\\n","columns":[{"table":"points","name":"House","field":"full_number","examples":[]},{"table":"points","name":"Lat","field":"Latitude","examples":[]},{"table":"points","name":"Lon","field":"Longitude","examples":[]},{"table":"points","name":"State","field":"A1","examples":[]},{"table":"points","name":"Street","field":"full_street","examples":[]},{"table":"points","name":"Town","field":"A3","examples":[]},{"table":"points","name":"Zip","field":"PC","examples":[]}]}],"notes":["Abbreviations spelled out: 7","NGUIDs made: 7"],"rejections":[]},"baseVersion":2,"objections":[],"changes":{"added":1,"changed":0,"removed":0,"attributesOnly":0,"conflictingEdits":[],"records":[{"change":"added","nguid":"urn:emergency:uid:gis:SSAP:2122f9046d0856cefc04c758:ashby.example","layer":"addressPoint","label":"24 Elm Street, Ashby, VT 05999","was":null,"location":{"latitude":44.3,"longitude":-72.624}}]},"findings":{"critical":0,"newCritical":0,"newWarnings":1,"listed":[{"isNew":true,"accepted":null,"id":"f202ee43c62bbc2d","records":7,"severity":"warning","kind":"missingValue","nguid":"","location":null,"message":"DateUpdate is empty in all 7 addressPoint records.","advice":"Fill in the field. NENA's data model requires it.","related":[]}]},"impact":{"invalid":0,"rerouted":0,"invalidRanges":0,"reroutedRanges":0,"watched":{"addresses":0,"rows":0,"lists":0},"addresses":[]}}	\N
\.


--
-- Data for Name: mappings; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.mappings (dataset, made_at, mappings) FROM stdin;
ashby	2026-12-25T15:57:27.439476Z	{"mappings":[{"toml":"# crs = \\"EPSG:26915\\"  # needed if the coordinates are not degrees\\n\\n[set]  # values that the file lacks\\nA2 = \\"Birch County\\"\\nDiscrpAgID = \\"ashby.example\\"\\n\\n[points]  # column = \\"field\\"; a column with \\"\\" is kept as an attribute\\nHouse = \\"full_number\\"\\nStreet = \\"full_street\\"\\nTown = \\"A3\\"\\nState = \\"A1\\"\\nZip = \\"PC\\"\\nLon = \\"Longitude\\"\\nLat = \\"Latitude\\"\\n","isGuess":true}],"set":[["A2","Birch County"],["DiscrpAgID","ashby.example"]],"crs":null}
ashby	2026-12-25T15:57:29.677701Z	{"mappings":[{"toml":"# crs = \\"EPSG:26915\\"  # needed if the coordinates are not degrees\\n\\n[set]  # values that the file lacks\\nA2 = \\"Birch County\\"\\nDiscrpAgID = \\"ashby.example\\"\\n\\n[points]  # column = \\"field\\"; a column with \\"\\" is kept as an attribute\\nHouse = \\"full_number\\"\\nStreet = \\"full_street\\"\\nTown = \\"A3\\"\\nState = \\"A1\\"\\nZip = \\"PC\\"\\nLon = \\"Longitude\\"\\nLat = \\"Latitude\\"\\n","isGuess":true}],"set":[["DiscrpAgID","ashby.example"],["A2","Birch County"]],"crs":null}
\.


--
-- Data for Name: past_records; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.past_records (dataset_id, added_in, removed_in, digest, edited, nguid, layer, body, attributes) FROM stdin;
1	1	2	26142695008896835	f	urn:emergency:uid:gis:SSAP:5:alder.example	addressPoint	{"agency":"alder.example","feature":{"point":{"address":{"country":"US","A1":"VT","A2":"Birch County","A3":"Alder","RD":"Côte","STS":"Road","HNO":"5"},"position":[-72.504,44.25]}}}	{}
1	2	3	-2506370838929002160	f	urn:emergency:uid:gis:SSAP:5:alder.example	addressPoint	{"agency":"alder.example","feature":{"point":{"address":{"country":"US","A1":"VT","A2":"Birch County","A3":"Alder","RD":"Côte","STS":"Road","HNO":"55"},"position":[-72.504,44.25]}}}	{}
1	3	4	26142695008896835	f	urn:emergency:uid:gis:SSAP:5:alder.example	addressPoint	{"agency":"alder.example","feature":{"point":{"address":{"country":"US","A1":"VT","A2":"Birch County","A3":"Alder","RD":"Côte","STS":"Road","HNO":"5"},"position":[-72.504,44.25]}}}	{}
1	1	5	-5463215931860610161	f	urn:emergency:uid:gis:SSAP:1:alder.example	addressPoint	{"agency":"alder.example","feature":{"point":{"address":{"country":"US","A1":"VT","A2":"Birch County","A3":"Alder","RD":"Côte","STS":"Road","HNO":"1","LOC":"gate code 41"},"position":[-72.5,44.25]}}}	{"Note":"blue door"}
1	1	6	9038089350413789012	f	urn:emergency:uid:gis:SSAP:4:alder.example	addressPoint	{"agency":"alder.example","feature":{"point":{"address":{"country":"US","A1":"VT","A2":"Birch County","A3":"Alder","RD":"Côte","STS":"Road","HNO":"4"},"position":[-72.503,44.25]}}}	{}
6	1	2	5824809135951715400	f	urn:emergency:uid:gis:SSAP:20ee932a57a818f05857fa40:ashby.example	addressPoint	{"agency":"ashby.example","feature":{"point":{"address":{"country":"US","A1":"VT","A2":"Birch County","A3":"Ashby","RD":"Elm","STS":"Street","HNO":"12","PC":"05999"},"position":[-72.612,44.3]}}}	{"House":"12","Street":"Elm St"}
\.


--
-- Data for Name: planned_changes; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.planned_changes (id, effective, location) FROM stdin;
1	2026-12-25T15:57:26.523742Z	{"country":"US","A1":"VT","A2":"Birch County","A3":"Alder","RD":"Côte","STS":"Road"}
2	2026-12-25T15:57:26.523742Z	{"country":"US","A1":"VT","A2":"Birch County","A3":"Alder","RD":"Mill","STS":"Road"}
3	2026-12-25T15:57:26.523742Z	{"country":"US","A1":"VT","A2":"Birch County","A3":"Alder","RD":"Spring","STS":"Lane"}
4	2026-12-25T15:57:26.699758Z	{"country":"US","A1":"VT","A2":"Birch County","A3":"Alder","RD":"Côte","STS":"Road"}
5	2026-12-25T15:57:26.944653Z	{"country":"US","A1":"VT","A2":"Birch County","A3":"Alder","RD":"Côte","STS":"Road"}
6	2026-12-25T15:57:27.063807Z	{"country":"US","A1":"VT","A2":"Birch County","A3":"Alder","RD":"Côte","STS":"Road"}
7	2999-01-01T00:00:00.000000Z	{"country":"US","A1":"VT","A2":"Birch County","A3":"Alder","RD":"Côte","STS":"Road"}
8	2026-12-25T15:57:28.879559Z	{"country":"US","A1":"VT","A2":"Birch County","A3":"Alder","RD":"Côte","STS":"Road"}
9	2026-12-25T15:57:29.008927Z	{"country":"US","A1":"VT","A2":"Birch County","A3":"Alder","RD":"Côte","STS":"Road"}
10	2026-12-25T15:57:29.661624Z	{"country":"US","A1":"VT","A2":"Birch County","A3":"Ashby","RD":"Elm","STS":"Street"}
\.


--
-- Data for Name: records; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.records (dataset_id, added_in, digest, edited, nguid, layer, body, attributes) FROM stdin;
1	1	1204946760247696112	f	urn:emergency:uid:gis:SSAP:2:alder.example	addressPoint	{"agency":"alder.example","feature":{"point":{"address":{"country":"US","A1":"VT","A2":"Birch County","A3":"Alder","RD":"Spring","STS":"Lane","HNO":"43","HNP":"61-"},"position":[-72.501,44.25]}}}	{}
1	1	-1874232150383144344	f	urn:emergency:uid:gis:SSAP:3:alder.example	addressPoint	{"agency":"alder.example","feature":{"point":{"address":{"country":"US","A1":"VT","A2":"Birch County","A3":"Alder","RD":"Côte","STS":"Road","HNO":"3","UNIT_PRETYPE":"Apartment","UNIT_VALUE":"2"},"position":[-72.502,44.25]}}}	{}
1	1	-8461038705201196460	f	urn:emergency:uid:gis:RCL:1:alder.example	roadCenterline	{"agency":"alder.example","feature":{"road":{"street":{"RD":"Mill","STS":"Road"},"left":{"place":{"country":"US","A1":"VT","A2":"Birch County","A3":"Alder"},"range":{"from":1,"to":99,"parity":"O"},"validates":true},"right":{"place":{"country":"US","A1":"VT","A2":"Birch County","A3":"Alder"},"range":{"from":2,"to":98,"parity":"E"},"validates":true},"line":[[[-72.5,44.26],[-72.51,44.26]]]}}}	{}
2	1	1221751735691553948	f	urn:emergency:uid:gis:Psap:1:alder.example	serviceBoundary	{"feature":{"boundary":{"serviceUrn":"urn:service:sos","serviceUri":"sip:psap@alder.example","area":[[[[-73.0,44.0],[-72.0,44.0],[-72.0,45.0],[-73.0,45.0],[-73.0,44.0]]]]}}}	{}
1	4	916733250298561816	f	urn:emergency:uid:gis:SSAP:6:alder.example	addressPoint	{"agency":"alder.example","lifetime":{"status":"active","effective":"2999-01-01T00:00:00Z"},"feature":{"point":{"address":{"country":"US","A1":"VT","A2":"Birch County","A3":"Alder","RD":"Côte","STS":"Road","HNO":"6"},"position":[-72.505,44.25]}}}	{}
6	1	-993429300500039477	f	urn:emergency:uid:gis:SSAP:4082d9ba4e4e772921cd886a:ashby.example	addressPoint	{"agency":"ashby.example","feature":{"point":{"address":{"country":"US","A1":"VT","A2":"Birch County","A3":"Ashby","RD":"Elm","STS":"Street","HNO":"10","PC":"05999"},"position":[-72.61,44.3]}}}	{"House":"10","Street":"Elm St"}
6	1	7214559424403176478	f	urn:emergency:uid:gis:SSAP:eb4c166e301f65350d65e544:ashby.example	addressPoint	{"agency":"ashby.example","feature":{"point":{"address":{"country":"US","A1":"VT","A2":"Birch County","A3":"Ashby","RD":"Elm","STS":"Street","HNO":"14","PC":"05999"},"position":[-72.614,44.3]}}}	{"House":"14","Street":"Elm St"}
6	1	6180004015777345805	f	urn:emergency:uid:gis:SSAP:55068a9c570b61c5c6e9666b:ashby.example	addressPoint	{"agency":"ashby.example","feature":{"point":{"address":{"country":"US","A1":"VT","A2":"Birch County","A3":"Ashby","RD":"Elm","STS":"Street","HNO":"16","PC":"05999"},"position":[-72.616,44.3]}}}	{"House":"16","Street":"Elm St"}
6	1	-7711534362676952698	f	urn:emergency:uid:gis:SSAP:b06232439560977aa3894362:ashby.example	addressPoint	{"agency":"ashby.example","feature":{"point":{"address":{"country":"US","A1":"VT","A2":"Birch County","A3":"Ashby","RD":"Elm","STS":"Street","HNO":"18","PC":"05999"},"position":[-72.618,44.3]}}}	{"House":"18","Street":"Elm St"}
6	1	-769791091505150889	f	urn:emergency:uid:gis:SSAP:86bd49471944f0f8c8b6e93b:ashby.example	addressPoint	{"agency":"ashby.example","feature":{"point":{"address":{"country":"US","A1":"VT","A2":"Birch County","A3":"Ashby","RD":"Elm","STS":"Street","HNO":"20","PC":"05999"},"position":[-72.62,44.3]}}}	{"House":"20","Street":"Elm St"}
6	1	2298791766041527343	f	urn:emergency:uid:gis:SSAP:e986046f7b61a097cfc28da6:ashby.example	addressPoint	{"agency":"ashby.example","feature":{"point":{"address":{"country":"US","A1":"VT","A2":"Birch County","A3":"Ashby","RD":"Elm","STS":"Street","HNO":"22","PC":"05999"},"position":[-72.622,44.3]}}}	{"House":"22","Street":"Elm St"}
1	5	-3089155299403456456	t	urn:emergency:uid:gis:SSAP:1:alder.example	addressPoint	{"agency":"alder.example","feature":{"point":{"address":{"country":"US","A1":"VT","A2":"Birch County","A3":"Alder","RD":"Côte","STS":"Road","HNO":"1","HNS":"A","LOC":"gate code 41"},"position":[-72.5,44.25]}}}	{"DateUpdate":"2026-12-25T15:57:28Z","Full_Addr":"1A Côte Road, Alder, VT","Latitude":"44.250000","Longitude":"-72.500000","Note":"blue door","QAStatus":"Pending"}
1	6	-8622837989056861319	t	urn:emergency:uid:gis:SSAP:4:alder.example	addressPoint	{"agency":"alder.example","lifetime":{"status":"retired","expires":"2026-12-25T15:57:28.999Z"},"feature":{"point":{"address":{"country":"US","A1":"VT","A2":"Birch County","A3":"Alder","RD":"Côte","STS":"Road","HNO":"4"},"position":[-72.503,44.25]}}}	{"DateUpdate":"2026-12-25T15:57:28Z","Full_Addr":"4 Côte Road, Alder, VT","Latitude":"44.250000","Longitude":"-72.503000","QAStatus":"Pending"}
\.


--
-- Data for Name: reports; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.reports (id, reporting_agency, report_id, filed_by, agency, received_at, body, contents, resolution, resolved_at, callback, callback_attempts, callback_due) FROM stdin;
0663776197f75dde6b28b3	carrier.example	resolved	carrier	alder.example	2026-12-25T15:57:29.871197Z	[{"service":"GIS","problem":"AddressRange","severity":"Minor","reportingAgency":"carrier.example","reportId":"resolved","reportingAgent":null,"contact":"Desk","comments":null,"submitted":"2026-12-25T15:57:29Z","resolutionUri":null},{"agency":"alder.example","fullAddress":"8 Côte Road, Alder","address":null,"location":{"latitude":44.25,"longitude":-72.5},"isApproximate":true,"near":"urn:emergency:uid:gis:SSAP:1:alder.example"}]	{"reportType":"GisDiscrepancyReport","problem":"AddressRange","problemSeverity":"Minor","discrepancyReportId":"resolved","discrepancyReportSubmitTimeStamp":"2026-12-25T15:57:29Z","reportingAgencyName":"carrier.example","location":"8 Côte Road, Alder","reportingContactJcard":["vcard",[["fn",{},"text","Desk"]]]}	{"outcome":"NoDiscrepancy","comments":"There is no such house.","nguid":null,"resolvedBy":"clerk","resolved":"2026-12-25T15:57:30.012646Z"}	2026-12-25T15:57:30.012646Z	"notAsked"	0	\N
066377619b939c2e2c2e3f	carrier.example	owed	carrier	alder.example	2026-12-25T15:57:30.107804Z	[{"service":"GIS","problem":"AddressRange","severity":"Minor","reportingAgency":"carrier.example","reportId":"owed","reportingAgent":null,"contact":"Desk","comments":null,"submitted":"2026-12-25T15:57:30Z","resolutionUri":"http://127.0.0.1:19701/Resolutions"},{"agency":"alder.example","fullAddress":"10 Côte Road, Alder","address":null,"location":{"latitude":44.25,"longitude":-72.5},"isApproximate":true,"near":"urn:emergency:uid:gis:SSAP:1:alder.example"}]	{"reportType":"GisDiscrepancyReport","problem":"AddressRange","problemSeverity":"Minor","discrepancyReportId":"owed","discrepancyReportSubmitTimeStamp":"2026-12-25T15:57:30Z","reportingAgencyName":"carrier.example","location":"10 Côte Road, Alder","reportingContactJcard":["vcard",[["fn",{},"text","Desk"]]],"resolutionUri":"http://127.0.0.1:19701/Resolutions"}	{"outcome":"OtherResponse","comments":"It will be added in May.","nguid":null,"resolvedBy":"clerk","resolved":"2026-12-25T15:57:30.219317Z"}	2026-12-25T15:57:30.219317Z	"waiting"	0	2026-12-25T15:57:30.219317Z
066377619e952a69194a3a	carrier.example	open	carrier	alder.example	2026-12-25T15:57:30.304810Z	[{"service":"GIS","problem":"AddressRange","severity":"Minor","reportingAgency":"carrier.example","reportId":"open","reportingAgent":null,"contact":"Desk","comments":null,"submitted":"2026-12-25T15:57:30Z","resolutionUri":"http://127.0.0.1:19701/Resolutions"},{"agency":"alder.example","fullAddress":"12 Côte Road, Alder","address":null,"location":{"latitude":44.25,"longitude":-72.5},"isApproximate":true,"near":"urn:emergency:uid:gis:SSAP:1:alder.example"}]	{"reportType":"GisDiscrepancyReport","problem":"AddressRange","problemSeverity":"Minor","discrepancyReportId":"open","discrepancyReportSubmitTimeStamp":"2026-12-25T15:57:30Z","reportingAgencyName":"carrier.example","location":"12 Côte Road, Alder","reportingContactJcard":["vcard",[["fn",{},"text","Desk"]]],"resolutionUri":"http://127.0.0.1:19701/Resolutions"}	\N	\N	\N	0	\N
\.


--
-- Data for Name: revision; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.revision (number) FROM stdin;
9
\.


--
-- Data for Name: versions; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.versions (dataset_id, version, revision, kind, source, made_at, restores, added, changed, removed, address_points, road_segments, service_boundaries, author) FROM stdin;
1	1	1	import	alder.csv, roads.csv	2026-12-25T15:57:26.451735Z	\N	6	0	0	5	1	0	root@vm
2	1	2	import	psap.csv	2026-12-25T15:57:26.623531Z	\N	1	0	0	0	0	1	root@vm
1	2	3	import	alder.csv, roads.csv	2026-12-25T15:57:26.861421Z	\N	0	1	0	5	1	0	root@vm
1	3	4	rollback	version 1	2026-12-25T15:57:26.997954Z	1	0	1	0	5	1	0	root@vm
1	4	5	import	alder.csv, roads.csv	2026-12-25T15:57:27.164104Z	\N	1	0	1	5	1	0	root@vm
6	1	6	import	ashby.csv	2026-12-25T15:57:27.439476Z	\N	7	0	0	7	0	0	root@vm
1	5	7	edit	clerk	2026-12-25T15:57:28.891487Z	\N	0	1	0	5	1	0	clerk
1	6	8	edit	clerk	2026-12-25T15:57:29.015748Z	\N	0	1	0	5	1	0	clerk
6	2	9	import	ashby.csv	2026-12-25T15:57:29.677701Z	\N	0	0	1	6	0	0	technician
\.


--
-- Data for Name: watched_changes; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.watched_changes (list_id, id, noticed_at, notice) FROM stdin;
1	1	2026-12-25T15:57:28.711249Z	{"row":6,"cells":["a5","6 Côte Road","Alder","VT",""],"kind":"planned","changed":["verdict"],"effective":"2999-01-01T00:00:00Z","before":{"valid":false,"nguid":null,"psap":null},"after":{"valid":true,"nguid":"urn:emergency:uid:gis:SSAP:6:alder.example","psap":{"uri":"sip:psap@alder.example","displayName":null}},"message":null,"correction":null,"dataVersion":6}
1	2	2026-12-25T15:57:29.126661Z	{"row":2,"cells":["a1","4 Côte Road","Alder","VT",""],"kind":"changed","changed":["verdict"],"effective":null,"before":{"valid":true,"nguid":"urn:emergency:uid:gis:SSAP:4:alder.example","psap":{"uri":"sip:psap@alder.example","displayName":null}},"after":{"valid":false,"nguid":null,"psap":null},"message":"Côte Road has no number 4.","correction":null,"dataVersion":8}
\.


--
-- Data for Name: watched_rows; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.watched_rows (list_id, place, cells, request, status, latitude, longitude, due_at) FROM stdin;
1	4	["a3","3 COTE RD APT 2","ALDER","VT",""]	{"text":"3 COTE RD APT 2, ALDER, VT"}	{"now":null}	\N	\N	2999-01-01T00:00:00.000000Z
1	5	["a4","7 MILL RD","ALDER","VT",""]	{"text":"7 MILL RD, ALDER, VT"}	{"now":null}	\N	\N	\N
1	6	["a5","6 Côte Road","Alder","VT",""]	{"text":"6 Côte Road, Alder, VT"}	{"now":null,"planned":["2999-01-01T00:00:00Z",{"nguid":"urn:emergency:uid:gis:SSAP:6:alder.example","psap":{"uri":"sip:psap@alder.example","displayName":null},"position":{"latitude":44.25,"longitude":-72.505},"door":{"HNO":"6"}}]}	\N	\N	2999-01-01T00:00:00.000000Z
1	7	["a6","10 ELM ST","ASHBY","VT","05999"]	{"text":"10 ELM ST, ASHBY, VT 05999"}	{"now":null}	\N	\N	\N
1	8	["a7","12 ELM ST","ASHBY","VT","05999-1234"]	{"text":"12 ELM ST, ASHBY, VT 05999-1234"}	{"now":null}	\N	\N	\N
1	9	["a8","12 Elm Street","Ashby","VT","05999"]	{"text":"12 Elm Street, Ashby, VT 05999"}	{"now":{"nguid":"urn:emergency:uid:gis:SSAP:20ee932a57a818f05857fa40:ashby.example","psap":{"uri":"sip:psap@alder.example","displayName":null},"position":{"latitude":44.3,"longitude":-72.612},"door":{"HNO":"12"}}}	443000000	-726120000	\N
1	10	["a9","99 NOWHERE LN","ASHBY","VT","05999"]	{"text":"99 NOWHERE LN, ASHBY, VT 05999"}	{"now":null}	\N	\N	\N
1	2	["a1","4 Côte Road","Alder","VT",""]	{"text":"4 Côte Road, Alder, VT"}	{"now":null}	\N	\N	2999-01-01T00:00:00.000000Z
1	3	["a2","4 COTE RD","ALDER","VT",""]	{"text":"4 COTE RD, ALDER, VT"}	{"now":null}	\N	\N	2999-01-01T00:00:00.000000Z
\.


--
-- Data for Name: watched_terms; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.watched_terms (list_id, word, number, place) FROM stdin;
1	cote	4	2
1	4	4	3
1	alder	4	3
1	cote	4	3
1	rd	4	3
1	vt	4	3
1	2	3	4
1	3	3	4
1	alder	3	4
1	apt	3	4
1	cote	3	4
1	rd	3	4
1	vt	3	4
1	7	7	5
1	alder	7	5
1	mill	7	5
1	rd	7	5
1	vt	7	5
1	6	6	6
1	alder	6	6
1	cote	6	6
1	road	6	6
1	vt	6	6
1	05999	10	7
1	10	10	7
1	ashby	10	7
1	elm	10	7
1	st	10	7
1	vt	10	7
1	05999	12	8
1	12	12	8
1	1234	12	8
1	ashby	12	8
1	elm	12	8
1	st	12	8
1	vt	12	8
1	elm	12	9
1	05999	99	10
1	99	99	10
1	ashby	99	10
1	ln	99	10
1	nowhere	99	10
1	vt	99	10
1	4	4	2
1	alder	4	2
1	road	4	2
1	vt	4	2
\.


--
-- Data for Name: watchlists; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.watchlists (id, owner, name, made_at, touched_at, header, row_count, valid, unreadable, revision, revised_at, last_change) FROM stdin;
1	carrier	lines	2026-12-25T15:57:28.653269Z	2026-12-25T15:57:29.087441Z	["Account","Address","City","State","Zip"]	10	1	1	8	2026-12-25T15:57:29.015748Z	2
\.


--
-- Name: datasets_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.datasets_id_seq', 9, true);


--
-- Name: watchlists_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.watchlists_id_seq', 1, true);


--
-- Name: _sqlx_migrations _sqlx_migrations_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public._sqlx_migrations
    ADD CONSTRAINT _sqlx_migrations_pkey PRIMARY KEY (version);


--
-- Name: accepted_findings accepted_findings_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.accepted_findings
    ADD CONSTRAINT accepted_findings_pkey PRIMARY KEY (dataset, id);


--
-- Name: api_keys api_keys_hash_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.api_keys
    ADD CONSTRAINT api_keys_hash_key UNIQUE (hash);


--
-- Name: api_keys api_keys_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.api_keys
    ADD CONSTRAINT api_keys_pkey PRIMARY KEY (name);


--
-- Name: datasets datasets_name_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.datasets
    ADD CONSTRAINT datasets_name_key UNIQUE (name);


--
-- Name: datasets datasets_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.datasets
    ADD CONSTRAINT datasets_pkey PRIMARY KEY (id);


--
-- Name: draft_parts draft_parts_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.draft_parts
    ADD CONSTRAINT draft_parts_pkey PRIMARY KEY (draft_id, part);


--
-- Name: drafts drafts_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.drafts
    ADD CONSTRAINT drafts_pkey PRIMARY KEY (id);


--
-- Name: mappings mappings_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.mappings
    ADD CONSTRAINT mappings_pkey PRIMARY KEY (dataset, made_at);


--
-- Name: past_records past_records_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.past_records
    ADD CONSTRAINT past_records_pkey PRIMARY KEY (nguid, dataset_id, added_in);


--
-- Name: planned_changes planned_changes_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.planned_changes
    ADD CONSTRAINT planned_changes_pkey PRIMARY KEY (id);


--
-- Name: records records_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.records
    ADD CONSTRAINT records_pkey PRIMARY KEY (nguid);


--
-- Name: reports reports_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.reports
    ADD CONSTRAINT reports_pkey PRIMARY KEY (id);


--
-- Name: reports reports_reporting_agency_report_id_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.reports
    ADD CONSTRAINT reports_reporting_agency_report_id_key UNIQUE (reporting_agency, report_id);


--
-- Name: versions versions_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.versions
    ADD CONSTRAINT versions_pkey PRIMARY KEY (dataset_id, version);


--
-- Name: versions versions_revision_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.versions
    ADD CONSTRAINT versions_revision_key UNIQUE (revision);


--
-- Name: watched_changes watched_changes_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.watched_changes
    ADD CONSTRAINT watched_changes_pkey PRIMARY KEY (list_id, id);


--
-- Name: watched_rows watched_rows_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.watched_rows
    ADD CONSTRAINT watched_rows_pkey PRIMARY KEY (list_id, place);


--
-- Name: watched_terms watched_terms_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.watched_terms
    ADD CONSTRAINT watched_terms_pkey PRIMARY KEY (list_id, word, number, place);


--
-- Name: watchlists watchlists_owner_name_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.watchlists
    ADD CONSTRAINT watchlists_owner_name_key UNIQUE (owner, name);


--
-- Name: watchlists watchlists_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.watchlists
    ADD CONSTRAINT watchlists_pkey PRIMARY KEY (id);


--
-- Name: past_records_by_version; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX past_records_by_version ON public.past_records USING btree (dataset_id, removed_in);


--
-- Name: planned_changes_by_date; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX planned_changes_by_date ON public.planned_changes USING btree (effective);


--
-- Name: records_by_version; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX records_by_version ON public.records USING btree (dataset_id, added_in);


--
-- Name: reports_by_agency; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX reports_by_agency ON public.reports USING btree (agency, id);


--
-- Name: reports_due; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX reports_due ON public.reports USING btree (callback_due) WHERE (callback_due IS NOT NULL);


--
-- Name: reports_open; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX reports_open ON public.reports USING btree (filed_by) WHERE (resolved_at IS NULL);


--
-- Name: reports_resolved; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX reports_resolved ON public.reports USING btree (resolved_at) WHERE (resolved_at IS NOT NULL);


--
-- Name: watched_rows_by_date; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX watched_rows_by_date ON public.watched_rows USING btree (list_id, due_at) WHERE (due_at IS NOT NULL);


--
-- Name: watched_rows_by_position; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX watched_rows_by_position ON public.watched_rows USING btree (list_id, latitude, longitude) WHERE (latitude IS NOT NULL);


--
-- Name: versions versions_dataset_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.versions
    ADD CONSTRAINT versions_dataset_id_fkey FOREIGN KEY (dataset_id) REFERENCES public.datasets(id);


--
-- PostgreSQL database dump complete
--


