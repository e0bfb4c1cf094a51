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
    CONSTRAINT versions_kind_check CHECK ((kind = ANY (ARRAY['import'::text, 'edit'::text, 'rollback'::text])))
);


--
-- Data for Name: _sqlx_migrations; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public._sqlx_migrations (version, description, installed_on, success, checksum, execution_time) FROM stdin;
1	0001_initial.sql	2026-12-22 11:25:12.893236+00	t	\\xe93d81f16832724ef110275c3453939f639bdfdcac4788d8a04cce727041e531bad7fc8af9d2aef3e04cc8f303e93b65	17561216
\.


--
-- Data for Name: api_keys; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.api_keys (name, hash, scope, agency, created_at, revoked_at) FROM stdin;
clerk	8f1a1963766c0405d4c5b8969ebaac1eb88fc65085458e59de8249e26b19fedf	write	alder.example	2026-12-22T11:25:13.348548Z	\N
former	2ef549edd0df1187ba6c332ba63163e3c32f31556092b1e861fcb4ae67e6ee09	read	\N	2026-12-22T11:25:13.377815Z	2026-12-22T11:25:13.410121Z
\.


--
-- Data for Name: datasets; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.datasets (id, name, version) FROM stdin;
2	psap	1
1	alder	6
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
\.


--
-- Data for Name: planned_changes; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.planned_changes (id, effective, location) FROM stdin;
1	2026-12-22T11:25:13.108420Z	{"country":"US","A1":"VT","A2":"Birch County","A3":"Alder","RD":"Côte","STS":"Road"}
2	2026-12-22T11:25:13.204498Z	{"country":"US","A1":"VT","A2":"Birch County","A3":"Alder","RD":"Côte","STS":"Road"}
3	2026-12-22T11:25:13.261745Z	{"country":"US","A1":"VT","A2":"Birch County","A3":"Alder","RD":"Côte","STS":"Road"}
4	2999-01-01T00:00:00.000000Z	{"country":"US","A1":"VT","A2":"Birch County","A3":"Alder","RD":"Côte","STS":"Road"}
5	2026-12-22T11:25:13.507476Z	{"country":"US","A1":"VT","A2":"Birch County","A3":"Alder","RD":"Côte","STS":"Road"}
6	2026-12-22T11:25:13.543110Z	{"country":"US","A1":"VT","A2":"Birch County","A3":"Alder","RD":"Côte","STS":"Road"}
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
1	5	-4309816035032458753	t	urn:emergency:uid:gis:SSAP:1:alder.example	addressPoint	{"agency":"alder.example","feature":{"point":{"address":{"country":"US","A1":"VT","A2":"Birch County","A3":"Alder","RD":"Côte","STS":"Road","HNO":"1","HNS":"A","LOC":"gate code 41"},"position":[-72.5,44.25]}}}	{"DateUpdate":"2026-12-22T11:25:13Z","Full_Addr":"1A Côte Road, Alder, VT","Latitude":"44.250000","Longitude":"-72.500000","Note":"blue door","QAStatus":"Pending"}
1	6	863546104734500390	t	urn:emergency:uid:gis:SSAP:4:alder.example	addressPoint	{"agency":"alder.example","lifetime":{"status":"retired","expires":"2026-12-22T11:25:13.541Z"},"feature":{"point":{"address":{"country":"US","A1":"VT","A2":"Birch County","A3":"Alder","RD":"Côte","STS":"Road","HNO":"4"},"position":[-72.503,44.25]}}}	{"DateUpdate":"2026-12-22T11:25:13Z","Full_Addr":"4 Côte Road, Alder, VT","Latitude":"44.250000","Longitude":"-72.503000","QAStatus":"Pending"}
\.


--
-- Data for Name: revision; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.revision (number) FROM stdin;
7
\.


--
-- Data for Name: versions; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.versions (dataset_id, version, revision, kind, source, made_at, restores, added, changed, removed, address_points, road_segments, service_boundaries) FROM stdin;
1	1	1	import	alder.csv, roads.csv	2026-12-22T11:25:12.987160Z	\N	6	0	0	5	1	0
2	1	2	import	psap.csv	2026-12-22T11:25:13.075125Z	\N	1	0	0	0	0	1
1	2	3	import	alder.csv, roads.csv	2026-12-22T11:25:13.174873Z	\N	0	1	0	5	1	0
1	3	4	rollback	version 1	2026-12-22T11:25:13.222453Z	1	0	1	0	5	1	0
1	4	5	import	alder.csv, roads.csv	2026-12-22T11:25:13.323560Z	\N	1	0	1	5	1	0
1	5	6	edit	clerk	2026-12-22T11:25:13.511806Z	\N	0	1	0	5	1	0
1	6	7	edit	clerk	2026-12-22T11:25:13.546955Z	\N	0	1	0	5	1	0
\.


--
-- Name: datasets_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.datasets_id_seq', 7, true);


--
-- Name: _sqlx_migrations _sqlx_migrations_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public._sqlx_migrations
    ADD CONSTRAINT _sqlx_migrations_pkey PRIMARY KEY (version);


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
-- Name: past_records_by_version; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX past_records_by_version ON public.past_records USING btree (dataset_id, removed_in);


--
-- Name: records_by_version; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX records_by_version ON public.records USING btree (dataset_id, added_in);


--
-- Name: versions versions_dataset_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.versions
    ADD CONSTRAINT versions_dataset_id_fkey FOREIGN KEY (dataset_id) REFERENCES public.datasets(id);


--
-- PostgreSQL database dump complete
--


